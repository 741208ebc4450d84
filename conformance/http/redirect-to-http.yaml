description: A redirect to plain HTTP leaves the origin, and delivers nothing.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [ca-rejected]
faults:
  - answer: {notification: {redirect: http}}
