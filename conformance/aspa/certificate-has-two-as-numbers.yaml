description: An ASPA's certificate must hold only one AS number.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        certificate.as.value: SEQUENCE { [0] { SEQUENCE { INTEGER AS64500 INTEGER AS64505 } } }
