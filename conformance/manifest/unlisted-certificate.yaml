description: A valid CA certificate that is not on the manifest must not be used.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      unlisted: true
