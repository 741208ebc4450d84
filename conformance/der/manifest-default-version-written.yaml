description: DER leaves out a default value, so a manifest's version of 0 must not be written.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
# RFC 6488 section 3, item 1.l, has the relying party check that a signed object is in DER.
faults:
  - edit:
      object: manifest
      set:
        content.version: "[0] { INTEGER 0 }"
