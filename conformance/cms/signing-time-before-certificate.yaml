description: The signing time need not be right, so one before the certificate was valid is no error.
case:
  rule: RFC 9589 section 5
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: roa
      valid: true
      set:
        cms.attributes.signing_time.value: UTCTime -30d
