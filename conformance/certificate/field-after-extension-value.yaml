description: An extension must end with its value.
case:
  rule: RFC 5280 section 4.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ski: SEQUENCE { $* NULL }
