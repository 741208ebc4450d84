description: The hash of every listed file must match, also for a type that gives routers nothing.
case:
  rule: RFC 9286 section 6.5
  level: must
  outcomes: [ca-rejected]
faults:
  - publish:
      name: contact.gbr
      der: repeat(20) { "This is no RPKI object. " }
      unlisted: true
  - edit:
      object: manifest
      set:
        content.files: SEQUENCE { $* SEQUENCE { IA5String "contact.gbr" BITS { 0x00 repeat(32) { 0x01 } } } }
