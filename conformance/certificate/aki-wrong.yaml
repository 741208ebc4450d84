description: The authority key identifier must be the hash of the issuer's key.
case:
  rule: RFC 6487 section 4.8.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aki.value: flip { $ }
