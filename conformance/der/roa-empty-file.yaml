description: An empty file is no ROA.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# A validator may already refuse the snapshot that holds the empty file.
faults:
  - edit:
      object: roa
      set:
        file: ""
