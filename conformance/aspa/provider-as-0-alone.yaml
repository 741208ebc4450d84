description: An ASPA whose only provider is AS0 must be accepted.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3.3
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["aspa AS64500 => AS0"]
  needs: aspas
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [AS64500-AS64519]
          aspas: ["AS64500 => AS0"]
