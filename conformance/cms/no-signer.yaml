description: A signed object must have a signer.
case:
  rule: RFC 6488 section 2.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signers: SET { }
