description: Only a validated manifest sets the number that later ones must exceed.
case:
  rule: RFC 9286 section 4.2.1
  level: must
  outcomes: [updated]
rounds: 2
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [1]
    edit:
      object: manifest
      set:
        content.number: INTEGER 1000
        cms.signature: flip { $ }
