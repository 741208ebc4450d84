description: A CRL must have an authority key identifier.
case:
  rule: RFC 9829 section 3.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.aki: ""
