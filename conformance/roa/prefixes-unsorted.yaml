description: A ROA's prefixes should be sorted, and a relying party may come to refuse those that are not.
case:
  rule: RFC 9582 section 4.3.3
  level: open
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["10.0.1.0/24 => AS64501"]
    - name: rejected
      checks:
        - lacks: ["10.0.1.0/24 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16]
          roas: ["10.0.1.128/25 => AS64501", "10.0.1.0/24 => AS64501"]
# The newest ROA also gets the payload of the older one, ahead of its own.
faults:
  - edit:
      object: roa
      valid: true
      set:
        content.families.0.1.0: SEQUENCE { BITS 10.0.1.128/25 } $
