description: The authority key identifier extension must not be critical.
case:
  rule: RFC 6487 section 4.8.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aki.critical: BOOLEAN true
