description: Cached objects must be checked against the resources of their issuer's present certificate.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes:
    - name: lost-and-regained
      checks:
        - {round: 1, lacks: [AS64501, AS64503]}
        - {round: 2, has: [AS64501, AS64502, AS64503]}
changes:
  - {round: 1, ca: subject, resources: [10.0.2.0/24, "2001:db8::/32", AS64500-AS64519]}
  - {round: 2, ca: subject, resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]}
