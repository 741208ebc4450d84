description: A certificate is revoked by being listed, whatever the date of its entry.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      - object: crl
        valid: true
        set:
          crl.revoked: SEQUENCE { SEQUENCE { INTEGER 2^100 UTCTime +1d } }
      - object: roa
        set:
          certificate.serial: INTEGER 2^100
