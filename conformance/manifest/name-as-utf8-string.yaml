description: A file name on a manifest must be an IA5String.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa.0: UTF8String { $* }
