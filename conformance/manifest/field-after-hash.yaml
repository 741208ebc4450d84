description: An entry of a manifest must hold a name, a hash and no more.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa: SEQUENCE { $* NULL }
