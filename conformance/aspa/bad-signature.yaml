description: The signature of an ASPA must verify with its certificate's key.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        cms.signature: flip { $ }
