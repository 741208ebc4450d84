description: A CRL's signature must verify with the CA's key.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.signature: flip { $ }
