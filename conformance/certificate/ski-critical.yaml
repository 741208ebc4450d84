description: The subject key identifier extension must not be critical.
case:
  rule: RFC 6487 section 4.8.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ski.critical: BOOLEAN true
