description: A new manifest must not have the number of the last one that was validated.
case:
  rule: RFC 9286 section 4.2.1
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [1]
    edit:
      object: manifest
      set:
        content.number: INTEGER 1
