description: URIs may be written with character references.
case:
  rule: RFC 8182 section 3.5.4
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [0, 1]
    xml: {notification: character_references, snapshot: character_references}
