description: The CMS wrapper must not use the indefinite lengths of BER.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER.
faults:
  - edit:
      object: roa
      set:
        cms.signed_data: indefinite { $ }
