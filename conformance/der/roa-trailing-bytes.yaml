description: Nothing may follow the signed object in a ROA's file.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER.
faults:
  - edit:
      object: roa
      set:
        file: $ 0x0000
