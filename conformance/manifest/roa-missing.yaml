description: If one listed ROA is missing, none of the CA's objects is used.
case:
  rule: RFC 9286 section 6.4
  level: must
  outcomes: [ca-rejected]
faults:
  - withhold: roa
