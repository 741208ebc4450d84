description: Every entry must match its file, also the second one for the same name.
case:
  rule: RFC 9286 section 6.5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa: $ flip { $ }
