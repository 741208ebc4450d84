description: A CA's key identifier must be the SHA-1 hash of its key, even if all that it issues agrees.
case:
  rule: RFC 6487 section 4.8.2
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      - object: certificate
        set:
          certificate.ski.value: flip { $ }
      - object: roa
        valid: true
        set:
          certificate.aki.value: flip { $ }
      - object: manifest
        valid: true
        set:
          certificate.aki.value: flip { $ }
      - object: crl
        valid: true
        set:
          crl.aki.value: flip { $ }
