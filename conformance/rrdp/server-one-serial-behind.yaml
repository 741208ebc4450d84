description: The snapshot of an earlier serial does not undo an update.
case:
  rule: RFC 8182 section 3.4.3
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [2], serial_behind: true}
