description: A CA is fetched from where its present certificate points.
case:
  rule: RFC 9286 section 6.2
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, pubpoint: elsewhere}
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
