description: A signed object must carry its content, which cannot be detached.
case:
  rule: RFC 6488 section 2.1.3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.encapsulated: SEQUENCE { $.0 }
