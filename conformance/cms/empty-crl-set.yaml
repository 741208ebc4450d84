description: The field for CRLs must be left out, and not merely empty.
case:
  rule: RFC 6488 section 2.1.5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.crls: "[1] { }"
