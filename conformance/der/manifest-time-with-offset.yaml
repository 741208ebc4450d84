description: A GeneralizedTime in DER must end in Z, and not in an offset.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
# RFC 6488 section 3, item 1.l, has the relying party check that a signed object is in DER.
faults:
  - edit:
      object: manifest
      set:
        content.this_update: GeneralizedTime "20250101000000+0100"
