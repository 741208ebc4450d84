description: An entry revokes only a serial number that is equal in all of its bits.
# The two numbers agree in their low 100 bits.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      - object: crl
        valid: true
        set:
          crl.revoked: SEQUENCE { SEQUENCE { INTEGER 2^101 UTCTime -2h } }
      - object: roa
        valid: true
        set:
          certificate.serial: INTEGER 2^100
