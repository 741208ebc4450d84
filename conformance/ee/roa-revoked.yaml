description: A ROA whose certificate is on the CRL is invalid, though the manifest lists it.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      revoked: true
