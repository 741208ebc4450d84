description: The signer's version must be 3.
case:
  rule: RFC 6488 section 2.1.6.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signer_version: INTEGER 1
