description: The signed data must end with its signers.
case:
  rule: RFC 6488 section 2.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signed_data: SEQUENCE { $* NULL }
