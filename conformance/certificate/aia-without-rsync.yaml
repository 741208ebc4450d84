description: The issuer's certificate must be given by an rsync URI.
case:
  rule: RFC 6487 section 4.8.7
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aia.value.0.1: '[6p] "https://{host}/issuer.cer"'
