description: An RSA key's exponent must be 65537.
case:
  rule: RFC 7935 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      key: exponent-3
