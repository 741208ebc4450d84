description: An empty signature must not pass for a good one.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signature: OCTETS ""
