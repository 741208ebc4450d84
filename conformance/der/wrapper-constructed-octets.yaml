description: The content must be one primitive OCTET STRING, and not a constructed one.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER.
faults:
  - edit:
      object: roa
      set:
        cms.content: tag(0x24) { $ }
