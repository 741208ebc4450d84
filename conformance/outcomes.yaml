# Outcomes that cases refer to by name. Each is about the last round, and the CAs of hierarchy.yaml.
outcomes:
  - name: accepted
    checks:
      - has: ["10.0.1.0/24 => AS64501", "10.0.2.0/24 => AS64502", "10.0.128.0/24 => AS64503"]
  - name: roa-rejected
    checks:
      - lacks: [AS64501]
  - name: only-roa-rejected
    checks:
      - has: ["10.0.2.0/24 => AS64502", "10.0.128.0/24 => AS64503"]
        lacks: [AS64501]
  - name: ca-rejected
    checks:
      - lacks: [AS64501, AS64502, AS64503]
  - name: child-rejected
    checks:
      - lacks: [AS64503]
  - name: only-child-rejected
    checks:
      - has: ["10.0.1.0/24 => AS64501", "10.0.2.0/24 => AS64502"]
        lacks: [AS64503]
  - name: aspa-accepted
    checks:
      - has: [aspa AS64500]
  - name: aspa-rejected
    checks:
      - lacks: [aspa AS64500]
  - name: router-key-accepted
    checks:
      - has: [router_key AS64500]
  - name: router-key-rejected
    checks:
      - lacks: [router_key AS64500]

  # These are for a case whose CA "subject" adds the ROA "10.0.4.0/24 => AS64504" after round 0.
  - name: updated
    checks:
      - has: ["10.0.1.0/24 => AS64501", "10.0.2.0/24 => AS64502", "10.0.128.0/24 => AS64503", "10.0.4.0/24 => AS64504"]
  - name: last-good-kept
    checks:
      - has: ["10.0.1.0/24 => AS64501", "10.0.2.0/24 => AS64502", "10.0.128.0/24 => AS64503"]
        lacks: [AS64504]
  - name: update-rejected
    checks:
      - lacks: [AS64504]
