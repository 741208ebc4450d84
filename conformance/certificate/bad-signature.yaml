description: A CA certificate's signature must verify with its issuer's key.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.signature: flip { $ }
