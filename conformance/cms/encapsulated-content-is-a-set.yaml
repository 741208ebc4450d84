description: The content and its type must be in a SEQUENCE.
case:
  rule: RFC 6488 section 2.1.3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.encapsulated: SET { $* }
