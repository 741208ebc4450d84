description: The signature on a ROA's certificate must verify with the CA's key.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.signature: flip { $ }
