description: A valid ROA that is not on the manifest must not be used.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      unlisted: true
