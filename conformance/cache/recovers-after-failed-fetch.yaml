description: A fetch that has failed must be tried again.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [updated]
rounds: 2
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [1], withhold: roa}
