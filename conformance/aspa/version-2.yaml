description: An ASPA's version must be 1, and no higher.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3.1
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        content.version: "[0] { INTEGER 2 }"
