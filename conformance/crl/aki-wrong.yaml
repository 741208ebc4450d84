description: A CRL's authority key identifier must be the CA's.
case:
  rule: RFC 9829 section 3.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.aki.value: flip { $ }
