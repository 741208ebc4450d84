description: A cached ROA that leaves the manifest must no longer be used, though it is still published and not revoked.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes:
    - name: withdrawn
      checks:
        - {round: 0, has: [AS64501]}
        - {round: 1, has: [AS64502, AS64503], lacks: [AS64501]}
faults:
  - {rounds: [1], edit: {object: roa, unlisted: true}}
