description: A manifest's certificate must inherit its AS numbers, and not list them.
case:
  rule: RFC 9286 section 5.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.as.value: SEQUENCE { [0] { SEQUENCE { INTEGER AS64501 } } }
