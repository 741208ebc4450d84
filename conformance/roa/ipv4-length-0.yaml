description: A ROA for the whole of IPv4, a prefix of no bits, must be accepted.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["0.0.0.0/0 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [0.0.0.0/0]
          roas: ["0.0.0.0/0 => AS64501"]
