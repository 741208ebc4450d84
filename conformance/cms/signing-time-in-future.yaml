description: Nothing requires the signing time to be right, or says what to do with one in the future.
case:
  rule: RFC 9589 section 5
  level: open
  outcomes: [accepted, roa-rejected]
faults:
  - edit:
      object: roa
      valid: true
      set:
        cms.attributes.signing_time.value: UTCTime +2h
