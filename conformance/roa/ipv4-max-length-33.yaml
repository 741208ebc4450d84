description: A maxLength for IPv4 must be at most 32.
case:
  rule: RFC 9582 section 4.3.2.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0: SEQUENCE { $.0 INTEGER 33 }
