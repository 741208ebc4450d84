description: The signature on a manifest's certificate must verify with the CA's key.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.signature: flip { $ }
