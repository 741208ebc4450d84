description: The start of the right hash is no match.
case:
  rule: RFC 9286 section 6.5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa.1: BITS { cut(1) { $* } }
