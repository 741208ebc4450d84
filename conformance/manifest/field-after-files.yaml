description: A manifest's content must end with its list of files.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content: SEQUENCE { $* NULL }
