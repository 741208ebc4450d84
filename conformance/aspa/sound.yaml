description: A sound ASPA must be accepted with all its providers, which its CA need not hold.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["aspa AS64500 => AS64510, AS64511, AS64512"]
  needs: aspas
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [AS64500]
          aspas: ["AS64500 => AS64510, AS64511, AS64512"]
