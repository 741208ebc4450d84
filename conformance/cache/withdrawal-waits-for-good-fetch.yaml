description: A failed fetch changes nothing, so a ROA that it withdraws stays in use.
case:
  rule: RFC 9286 section 6.6
  level: should
  outcomes: [last-good-kept]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
faults:
  - {rounds: [1], withhold: roa}
