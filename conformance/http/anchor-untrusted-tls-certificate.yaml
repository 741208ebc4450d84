description: A trust anchor's certificate is not taken from a server with an untrusted TLS certificate.
case:
  rule: RFC 8630 section 4
  level: must
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - {target: {ca: ta}, bad_tls: true}
