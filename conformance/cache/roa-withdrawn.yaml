description: A ROA that is withdrawn must no longer be used.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes:
    - name: withdrawn
      checks:
        - {round: 0, has: [AS64501]}
        - {round: 1, has: [AS64502, AS64503], lacks: [AS64501]}
changes:
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
