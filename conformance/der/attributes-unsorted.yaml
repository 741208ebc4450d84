description: The signed attributes are a set, which DER sorts.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER. The signature is over the attributes as they
# stand.
faults:
  - edit:
      object: roa
      set:
        cms.attributes: "[0] { $.2 $.1 $.0 }"
