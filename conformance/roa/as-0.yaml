description: A ROA for AS0 must be accepted.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["10.82.0.0/24 => AS0"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.82.0.0/24]
          roas: ["10.82.0.0/24 => AS0"]
