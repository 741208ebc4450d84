description: A ROA whose file ends before its lengths say is invalid.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        file: cut(1) { $ }
