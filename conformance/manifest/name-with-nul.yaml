description: A listed name does not end at a NUL byte, so it does not match the file that its start names.
case:
  rule: RFC 9286 section 6.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa.0: IA5String { $* "\x00.roa" }
