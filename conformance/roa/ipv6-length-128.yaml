description: A ROA for one IPv6 address must be accepted.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["2001:db8::1/128 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: ["2001:db8::/32"]
          roas: ["2001:db8::1/128 => AS64501"]
