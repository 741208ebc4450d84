description: An entry of a ROA must hold a prefix, a maxLength and no more.
case:
  rule: RFC 9582 section 4.3.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0: SEQUENCE { $.0 INTEGER 25 NULL }
