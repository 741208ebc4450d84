description: An ASPA's certificate must not hold a range of AS numbers.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        certificate.as.value: SEQUENCE { [0] { SEQUENCE { SEQUENCE { INTEGER AS64500 INTEGER AS64505 } } } }
