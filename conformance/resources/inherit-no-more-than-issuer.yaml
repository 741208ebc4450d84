description: A CA that inherits holds its issuer's addresses, and not those of the trust anchor.
case:
  rule: RFC 3779 section 2.2.3.5
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      - object: certificate
        valid: true
        set:
          certificate.ip.value.0.1: NULL
      - object: roa
        set:
          certificate.ip.value.0.1: SEQUENCE { $* BITS 10.2.0.0/24 }
