description: The customer must be the AS of the ASPA's certificate, even if the CA holds both.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        certificate.as.value: SEQUENCE { [0] { SEQUENCE { INTEGER AS64505 } } }
