description: A cached manifest that has passed its nextUpdate must no longer be used.
case:
  rule: RFC 9286 section 6.3
  level: must
  outcomes: [ca-rejected]
# The first manifest is the short-lived one, so a slow validator has no other to fall back on.
faults:
  - {rounds: [0, 1], frozen: 5s}
