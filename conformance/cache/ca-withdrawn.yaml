description: When a CA's certificate is revoked and withdrawn, its cached objects must no longer be used.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes:
    - name: child-lost
      checks:
        - {round: 0, has: [AS64503]}
        - {round: 1, has: [AS64501, AS64502], lacks: [AS64503]}
changes:
  - {round: 1, ca: child, revoke: true}
