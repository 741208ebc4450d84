description: The subject information access extension must not be critical.
case:
  rule: RFC 6487 section 4.8.8.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.sia.critical: BOOLEAN true
