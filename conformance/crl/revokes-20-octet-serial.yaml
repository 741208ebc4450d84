description: A serial number of 20 octets is revoked like any other.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      - object: crl
        valid: true
        set:
          crl.revoked: SEQUENCE { SEQUENCE { INTEGER 2^159-1 UTCTime -2h } }
      - object: roa
        set:
          certificate.serial: INTEGER 2^159-1
