description: A CA certificate must have the key usage extension.
case:
  rule: RFC 6487 section 4.8.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.key_usage: ""
