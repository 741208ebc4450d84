description: A cached manifest that has passed its nextUpdate must no longer be used.
case:
  rule: RFC 9286 section 6.3
  level: must
  outcomes: [ca-rejected]
faults:
  - {rounds: [0, 1], frozen: 5s}
