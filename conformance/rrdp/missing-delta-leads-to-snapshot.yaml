description: When a delta cannot be fetched, the snapshot is used.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - missing_delta: true
