description: A CA certificate must have the authority key identifier extension.
case:
  rule: RFC 6487 section 4.8.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aki: ""
