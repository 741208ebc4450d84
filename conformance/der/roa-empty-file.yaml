description: An empty file is no ROA.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        file: ""
