description: A range must not span a gap in its issuer's addresses, though both of its ends are held.
case:
  rule: RFC 6487 section 7.1
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { SEQUENCE { BITS 10.0.128.0/17 BITS 10.2.0.0/24 } }
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 10.2.0.0/16 }
