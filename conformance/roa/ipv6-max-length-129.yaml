description: A maxLength for IPv6 must be at most 128.
case:
  rule: RFC 9582 section 4.3.2.2
  level: must
  outcomes: [roa-rejected]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: ["2001:db8::/32"]
          roas: ["2001:db8::/32 => AS64501"]
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0: SEQUENCE { $.0 INTEGER 129 }
