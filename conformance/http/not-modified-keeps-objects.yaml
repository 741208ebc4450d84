description: A 304 for the notification leaves the stored objects in use.
case:
  rule: RFC 8182 section 3.4.4
  level: must
  outcomes: [accepted]
rounds: 1
faults:
  - answer: {notification: 304}
