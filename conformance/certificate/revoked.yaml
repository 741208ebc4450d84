description: A CA certificate on its issuer's CRL is invalid, and so is all below it.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      revoked: true
