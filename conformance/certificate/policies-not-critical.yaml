description: The certificate policies extension must be critical.
case:
  rule: RFC 6487 section 4.8.9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.policies.critical: ""
