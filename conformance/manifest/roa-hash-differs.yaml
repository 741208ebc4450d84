description: The fetch fails if a ROA has another hash than the one listed, though the ROA itself is valid.
case:
  rule: RFC 9286 section 6.5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa: flip { $ }
