description: An ASPA's content must end with its providers.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        content: SEQUENCE { $* NULL }
