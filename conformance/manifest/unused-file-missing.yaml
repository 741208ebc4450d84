description: Every listed file must be there, also one of a type that gives routers nothing.
case:
  rule: RFC 9286 section 6.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files: SEQUENCE { $* SEQUENCE { IA5String "absent.gbr" BITS { 0x00 repeat(32) { 0x01 } } } }
