description: The authority information access extension must not be critical.
case:
  rule: RFC 6487 section 4.8.7
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aia.critical: BOOLEAN true
