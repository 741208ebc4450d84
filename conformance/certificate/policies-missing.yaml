description: A CA certificate must have the certificate policies extension.
case:
  rule: RFC 6487 section 4.8.9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.policies: ""
