description: A CA certificate is invalid after its notAfter.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.not_before: UTCTime -2d
        certificate.not_after: UTCTime -1d
