description: AS0 must not appear beside other providers.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3.3
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        content.providers: SEQUENCE { INTEGER 0 $* }
