description: A trust anchor's new certificate takes effect, and what it no longer covers is lost.
case:
  rule: RFC 8630 section 3
  level: should
  outcomes:
    - name: lost
      checks:
        - {round: 0, has: [AS64501, AS64502, AS64503]}
        - {round: 1, lacks: [AS64501, AS64502, AS64503]}
changes:
  - {round: 1, ca: ta, resources: [192.0.2.0/24, AS1-AS4294967295]}
