description: A prefix whose last byte has unused bits must be read at its true length.
case:
  rule: RFC 9582 section 4.3.2.1
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["10.0.1.128/25 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16]
          roas: ["10.0.1.128/25 => AS64501"]
