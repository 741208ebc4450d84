description: The signing time must be a UTCTime or a GeneralizedTime.
case:
  rule: RFC 6488 section 2.1.6.4.3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.attributes.signing_time.value: UTF8String { $* }
