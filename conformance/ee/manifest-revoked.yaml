description: A manifest whose certificate is on the CRL fails the fetch.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      revoked: true
