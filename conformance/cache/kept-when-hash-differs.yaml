description: When a file on the new manifest has another hash, the last good publication stays in use.
case:
  rule: RFC 9286 section 6.6
  level: should
  outcomes: [last-good-kept]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [1], corrupt: roa}
