description: A cached ROA must be checked against each new CRL.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes:
    - name: revoked
      checks:
        - {round: 0, has: [AS64501]}
        - {round: 1, lacks: [AS64501]}
faults:
  - {rounds: [1], edit: {object: roa, revoked: true}}
