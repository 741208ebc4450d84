description: The version of the signed data must be 3, and no lower.
case:
  rule: RFC 6488 section 2.1.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.version: INTEGER 2
