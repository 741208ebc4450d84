description: A redirect within the origin is allowed, and no rule makes a validator follow it.
case:
  rule: RFC 9674 section 3.2
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - answer: {notification: {redirect: same_origin}, snapshot: {redirect: same_origin, status: 308}}
