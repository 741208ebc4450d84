description: A CA certificate must name its repository.
case:
  rule: RFC 6487 section 4.8.8.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.sia.value.0: ""
