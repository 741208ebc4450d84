description: The fetch fails if a listed name leads out of the directory.
case:
  rule: RFC 9286 section 6.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa.0: IA5String { "../" $* }
