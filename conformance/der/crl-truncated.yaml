description: A CRL whose file ends early is invalid, and so is all that depends on it.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        file: cut(1) { $ }
