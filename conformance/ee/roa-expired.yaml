description: A ROA is invalid after its certificate's notAfter.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.not_before: UTCTime -2d
        certificate.not_after: UTCTime -1d
