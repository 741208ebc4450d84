description: A CA must not claim AS numbers from an issuer that has no AS resources.
case:
  rule: RFC 3779 section 3.3
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.as.value.0.0: SEQUENCE { INTEGER AS64503 }
  - edit:
      object: certificate
      valid: true
      set:
        certificate.as: ""
