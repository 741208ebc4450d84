description: A CA certificate with one IPv4 prefix that its issuer lacks is invalid as a whole.
case:
  rule: RFC 6487 section 7.1
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 10.2.0.0/24 }
