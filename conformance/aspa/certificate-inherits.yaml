description: An ASPA's certificate must not inherit its AS numbers.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        certificate.as.value: SEQUENCE { [0] { NULL } }
