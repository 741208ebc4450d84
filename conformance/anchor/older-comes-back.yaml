description: A trust anchor's certificate with an earlier notBefore does not replace the cached one.
case:
  rule: draft-ietf-sidrops-rpki-ta-tiebreaker section 2
  level: should
  outcomes: [accepted]
# The older certificate does not cover the subject's addresses.
faults:
  - target: {ca: ta}
    rounds: [1]
    edit:
      object: anchor
      set:
        certificate.not_before: UTCTime -2d
        certificate.serial: INTEGER 1
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 192.0.2.0/24 } } }
