description: RFC 8182 asks validators to go on after a TLS error, but lets them check TLS in their own way.
case:
  rule: RFC 8182 section 4.3
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - bad_tls: true
