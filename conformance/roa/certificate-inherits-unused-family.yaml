description: A ROA's certificate must not inherit even a family that the ROA does not use.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.ip.value: SEQUENCE { $* SEQUENCE { OCTETS 0x0002 NULL } }
