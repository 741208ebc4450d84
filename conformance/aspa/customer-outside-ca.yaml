description: An ASPA's customer must be an AS that the CA holds.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes:
    - name: rejected
      checks:
        - lacks: [aspa AS64500, aspa AS64530]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        content.customer: INTEGER AS64530
        certificate.as.value: SEQUENCE { [0] { SEQUENCE { INTEGER AS64530 } } }
