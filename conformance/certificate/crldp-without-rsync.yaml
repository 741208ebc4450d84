description: The CRL distribution point must have an rsync URI.
case:
  rule: RFC 6487 section 4.8.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.crldp.value.0.0.0.0: '[6p] "https://{host}/issuer.crl"'
