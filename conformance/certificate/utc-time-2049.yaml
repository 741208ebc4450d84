description: The UTCTime year 49 is 2049.
case:
  rule: RFC 5280 section 4.1.2.5.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.not_after: UTCTime "491231235959Z"
