description: A cached CA certificate must be checked against each new CRL.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes:
    - name: revoked
      checks:
        - {round: 0, has: [AS64503]}
        - {round: 1, lacks: [AS64503]}
faults:
  - {target: {ca: child}, rounds: [1], revoked: true}
