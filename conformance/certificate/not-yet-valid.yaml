description: A CA certificate is invalid before its notBefore.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.not_before: UTCTime +1d
        certificate.not_after: UTCTime +2d
