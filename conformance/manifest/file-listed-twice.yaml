description: A manifest has one entry for each file, but no rule has the relying party check that.
case:
  rule: RFC 9286 section 4.2.1
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.roa: $ $
