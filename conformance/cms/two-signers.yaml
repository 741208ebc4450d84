description: A signed object must have only one signer, even if both signatures are good.
case:
  rule: RFC 6488 section 2.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signer: $ $
