description: A manifest number of 0 must be accepted.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: manifest
      valid: true
      set:
        content.number: INTEGER 0
