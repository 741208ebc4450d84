description: A manifest is invalid before its certificate's notBefore, even after its thisUpdate.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.not_before: UTCTime +1d
        certificate.not_after: UTCTime +2d
