description: A ROA's content must end with its address families.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content: SEQUENCE { $* NULL }
