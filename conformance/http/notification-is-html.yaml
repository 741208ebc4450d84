description: A web page in place of the notification is rejected, and the next notification is used.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes:
    - name: recovered
      checks: [{round: 0, lacks: [AS64501]}, {has: [AS64501, AS64502, AS64503]}]
rounds: 1
faults:
  - {rounds: [0], answer: {notification: html}}
