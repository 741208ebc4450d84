description: A manifest is invalid once its certificate has expired, even before its nextUpdate.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.not_before: UTCTime -2d
        certificate.not_after: UTCTime -1d
