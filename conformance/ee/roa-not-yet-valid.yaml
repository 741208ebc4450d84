description: A ROA is invalid before its certificate's notBefore.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.not_before: UTCTime +1d
        certificate.not_after: UTCTime +2d
