description: Each address of a ROA must be a SEQUENCE.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0: SET { $* }
