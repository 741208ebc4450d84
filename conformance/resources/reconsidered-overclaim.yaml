description: Even under reconsidered validation, a ROA is invalid for addresses that a CA above it lacks.
case:
  rule: RFC 8360 section 4.1
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.policies.value.0.0: OID 1.3.6.1.5.5.7.14.3
        certificate.ip.0: OID 1.3.6.1.5.5.7.1.28
        certificate.as.0: OID 1.3.6.1.5.5.7.1.29
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: SEQUENCE { BITS 10.0.0.0/17 }
