description: A web page in place of the notification is rejected, and the next notification is used.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes:
    - name: recovered
      checks: [{round: 0, lacks: [AS64501]}, {has: [AS64501, AS64502, AS64503, AS64504]}]
# Without a change, a validator that asks for what is newer than the web page would get a 304.
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [0], answer: {notification: html}}
