description: A CA certificate whose file ends early cannot be verified.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        file: cut(1) { $ }
