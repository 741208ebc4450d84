description: A web page in place of the snapshot is rejected, so the next serial is loaded from its snapshot.
case:
  rule: RFC 8182 section 3.4.3
  level: must
  outcomes:
    - name: recovered
      checks: [{round: 0, lacks: [AS64501]}, {has: [AS64501, AS64502, AS64503, AS64504]}]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [0], answer: {snapshot: html}}
