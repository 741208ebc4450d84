description: Serials have no bound, so a delta leads past 2^32.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [0], serial: 4294967295}
  - {rounds: [1], answer: {snapshot: 404}}
