description: A 304 for a notification that the validator never had does not keep it from the next one.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes: [accepted]
rounds: 1
faults:
  - {rounds: [0], answer: {notification: 304}}
