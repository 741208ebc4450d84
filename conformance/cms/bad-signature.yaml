description: The signature of a ROA must verify with its certificate's key.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signature: flip { $ }
