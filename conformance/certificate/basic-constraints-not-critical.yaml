description: The basic constraints extension must be critical.
case:
  rule: RFC 6487 section 4.8.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.basic_constraints.critical: ""
