description: A validator that is in step uses the deltas, and needs no snapshot.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - answer: {snapshot: 404}
