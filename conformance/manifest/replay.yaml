description: When an earlier publication is served again, the later one in the cache stays in use.
case:
  rule: RFC 9286 section 4.2.1
  level: should
  outcomes:
    - name: newer-kept
      checks:
        - {has: [AS64502, AS64503, AS64504], lacks: [AS64501]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
faults:
  - {rounds: [2], replay: true}
