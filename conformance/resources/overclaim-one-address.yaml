description: A CA's address range must not end one past its issuer's.
case:
  rule: RFC 6487 section 7.1
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { SEQUENCE { BITS 10.0.128.0/17 BITS 10.1.0.0/32 } }
