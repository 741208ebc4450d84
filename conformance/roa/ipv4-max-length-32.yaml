description: A maxLength of 32 must be accepted for IPv4.
case:
  rule: RFC 9582 section 4.3.2.2
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["10.0.1.0/24-32 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16]
          roas: ["10.0.1.0/24-32 => AS64501"]
