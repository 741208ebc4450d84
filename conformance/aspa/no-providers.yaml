description: An ASPA must list a provider.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        content.providers: SEQUENCE { }
