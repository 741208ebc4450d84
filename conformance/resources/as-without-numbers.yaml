description: The AS resources must not be an empty list.
case:
  rule: RFC 6487 section 4.8.11
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.as.value.0.0: SEQUENCE { }
