description: A manifest number must not be negative.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.number: INTEGER -1
