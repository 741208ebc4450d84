description: An extension's critical flag of 0x01 is not DER, and must not be taken for false.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.ski.critical: '0x010101'
