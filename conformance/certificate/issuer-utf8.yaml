description: The issuer's commonName must be a PrintableString, even if the text is right.
case:
  rule: RFC 6487 section 4.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.issuer.0.0.1: UTF8String { $* }
