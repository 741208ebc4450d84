description: A certificate is revoked wherever it stands on the CRL, which need not be sorted.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      - object: crl
        valid: true
        set:
          crl.revoked: >-
            SEQUENCE { SEQUENCE { INTEGER 2^102 UTCTime -2h } SEQUENCE { INTEGER 2^103 UTCTime -2h } SEQUENCE { INTEGER
            2^101 UTCTime -2h } SEQUENCE { INTEGER 2^100 UTCTime -2h } }
      - object: roa
        set:
          certificate.serial: INTEGER 2^100
