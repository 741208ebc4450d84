description: The right hash with a byte after it is no match.
case:
  rule: RFC 9286 section 6.5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa.1: BITS { $* 0x00 }
