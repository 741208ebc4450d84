description: A ROA for one IPv4 address must be accepted.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["10.0.255.255/32 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16]
          roas: ["10.0.255.255/32 => AS64501"]
