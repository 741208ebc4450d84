description: A 304 to an unconditional request for a delta delivers no delta, so the snapshot is used.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - answer: {delta: 304}
