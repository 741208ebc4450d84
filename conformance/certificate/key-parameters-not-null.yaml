description: The parameters of an RSA key's algorithm must be NULL.
case:
  rule: RFC 7935 section 3.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.key_algorithm.1: INTEGER 0
