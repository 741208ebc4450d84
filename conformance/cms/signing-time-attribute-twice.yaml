description: The signing-time attribute must appear only once.
case:
  rule: RFC 6488 section 2.1.6.4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.attributes.signing_time: $ $
