description: A ROA for the largest AS number must be accepted, though its CA does not hold that number.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["10.82.1.0/24 => AS4294967295"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.82.1.0/24]
          roas: ["10.82.1.0/24 => AS4294967295"]
