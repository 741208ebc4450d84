description: In a key rollover two manifests share a directory. Each is read by itself, so nothing is lost.
case:
  rule: RFC 9286 section 6.1
  level: must
  outcomes:
    - name: never-lost
      checks:
        - {round: 1, has: [AS64501, AS64502, AS64503]}
        - {round: 2, has: [AS64501, AS64502, AS64503, AS64504]}
# The steps are those of RFC 6489 section 2.
changes:
  - {round: 1, ca: subject, rollover: true}
  - {round: 2, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
