description: Nothing may follow a ROA's content inside its OCTET STRING.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER. The profile of the content asks for DER too.
faults:
  - edit:
      object: roa
      set:
        content: $ NULL
