description: A ROA's version must be 0.
case:
  rule: RFC 9582 section 4.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.version: "[0] { INTEGER 1 }"
