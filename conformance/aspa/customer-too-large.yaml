description: The customer's AS number must fit in 32 bits.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
# A validator that keeps only the low 32 bits finds a sound ASPA.
faults:
  - edit:
      object: aspa
      set:
        content.customer: INTEGER { 0x0100 $* }
