description: A manifest with a new file name must not be rejected for its lower number.
case:
  rule: RFC 9981 section 2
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
        content.number: INTEGER 2^159-1
  - rounds: [1]
    edit:
      object: manifest
      valid: true
      name: renamed.mft
      set:
        content.number: INTEGER 1
