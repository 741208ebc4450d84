description: The issuer's rsync URI must name a host.
# Without a host it locates no certificate, and RFC 5280 section 4.2.1.6 forbids it.
case:
  rule: RFC 6487 section 4.8.7
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aia.value.0.1: '[6p] "rsync:///repository/issuer.cer"'
