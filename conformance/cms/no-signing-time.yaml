description: The signing-time attribute must be present.
case:
  rule: RFC 9589 section 4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.attributes.signing_time: ""
