description: The hash of every listed file must match, also for a type that gives routers nothing.
case:
  rule: RFC 9286 section 6.5
  level: must
  outcomes: [ca-rejected]
# The new entry has the ROA's hash.
faults:
  - publish:
      name: contact.gbr
      text: hello
      unlisted: true
  - edit:
      object: manifest
      set:
        content.files: SEQUENCE { $* SEQUENCE { IA5String "contact.gbr" $content.files.roa.1 } }
