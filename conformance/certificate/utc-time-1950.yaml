description: The UTCTime year 50 is 1950.
case:
  rule: RFC 5280 section 4.1.2.5.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.not_before: UTCTime "500101000000Z"
