description: A ROA's content must be a SEQUENCE.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content: SET { $* }
