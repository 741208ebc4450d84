description: The signed attributes must have the tag [0].
case:
  rule: RFC 6488 section 2.1.6.4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.attributes: SET { $* }
