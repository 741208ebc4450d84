description: The providers must be in ascending order.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3.3
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        content.providers: SEQUENCE { $.1 $.0 }
