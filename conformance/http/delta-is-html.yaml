description: A web page in place of a delta leads to the snapshot.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - answer: {delta: html}
