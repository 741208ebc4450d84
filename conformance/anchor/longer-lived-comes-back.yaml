description: Of two certificates of a trust anchor with the same notBefore, the one that expires first is used.
case:
  rule: draft-ietf-sidrops-rpki-ta-tiebreaker section 2
  level: should
  outcomes: [accepted]
# The longer-lived certificate does not cover the subject's addresses.
faults:
  - target: {ca: ta}
    rounds: [1]
    edit:
      object: anchor
      set:
        certificate.not_before: UTCTime -1h
        certificate.not_after: UTCTime +3650d
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 192.0.2.0/24 } } }
