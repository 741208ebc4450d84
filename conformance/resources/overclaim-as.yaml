description: A CA's AS range must not end one past its issuer's.
case:
  rule: RFC 6487 section 7.1
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.as.value.0.0: SEQUENCE { SEQUENCE { INTEGER AS64503 INTEGER AS64520 } }
