description: A manifest's version must be 0.
case:
  rule: RFC 9286 section 4.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.version: "[0] { INTEGER 1 }"
