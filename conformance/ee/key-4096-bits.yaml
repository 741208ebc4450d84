description: An RSA key must not be longer than 2048 bits.
case:
  rule: RFC 7935 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      key: rsa-4096
