description: The last good publication stays in use when a validator restarts during a failed fetch.
case:
  rule: RFC 9286 section 6.6
  level: should
  outcomes: [last-good-kept]
restarts:
  - {round: 2, cache: kept}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [1, 2], withhold: roa}
