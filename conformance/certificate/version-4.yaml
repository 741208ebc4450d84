description: A certificate's version must be 3.
case:
  rule: RFC 6487 section 4.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.version: '[0] { INTEGER 3 }'
