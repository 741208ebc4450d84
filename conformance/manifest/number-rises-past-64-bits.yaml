description: Manifest numbers are compared in full, and may skip values.
case:
  rule: RFC 9286 section 4.2.1
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [0]
    edit:
      object: manifest
      valid: true
      set:
        content.number: INTEGER 2^64-1
  - rounds: [1]
    edit:
      object: manifest
      valid: true
      set:
        content.number: INTEGER 2^128
