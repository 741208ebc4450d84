description: A file of 50,000 nested sequences is no ROA, and must not exhaust the stack.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        file: repeat(50000) { 0x3080 } repeat(50000) { 0x0000 }
