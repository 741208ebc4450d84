description: An ASPA whose certificate is revoked is invalid.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      revoked: true
