description: An INTEGER in the CMS wrapper must have no needless leading zero.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER.
faults:
  - edit:
      object: roa
      set:
        cms.version: INTEGER 0x0003
