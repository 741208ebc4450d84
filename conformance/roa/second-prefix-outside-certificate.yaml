description: One prefix outside the certificate makes the whole ROA invalid.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0: $ SEQUENCE { BITS 10.0.9.0/24 }
