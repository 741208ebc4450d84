description: A CRL revokes only its own CA's certificates, and not a child's with the same serial number.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: crl
      valid: true
      set:
        crl.revoked: SEQUENCE { SEQUENCE { INTEGER 2^100 UTCTime -2h } }
  - target: {ca: child}
    edit:
      object: roa
      valid: true
      set:
        certificate.serial: INTEGER 2^100
