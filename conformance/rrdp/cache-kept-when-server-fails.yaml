description: While the server fails, the objects of the last good sync stay in use.
case:
  rule: RFC 9286 section 6.6
  level: should
  outcomes: [last-good-kept]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - answer: {notification: 503}
