description: DER leaves out a default value, so a ROA's version of 0 must not be written.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER. The profile of the content asks for DER too.
faults:
  - edit:
      object: roa
      set:
        content.version: "[0] { INTEGER 0 }"
