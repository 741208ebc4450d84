description: A ROA's certificate must not inherit its addresses.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 NULL } }
