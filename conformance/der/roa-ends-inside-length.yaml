description: A ROA whose file ends inside its first length is invalid.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        file: '0x3084'
