description: The authority key identifier of a ROA's certificate must be the CA's.
case:
  rule: RFC 6487 section 4.8.3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.aki.value: flip { $ }
