description: The AS resources must be critical.
case:
  rule: RFC 6487 section 4.8.11
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.as.critical: ""
