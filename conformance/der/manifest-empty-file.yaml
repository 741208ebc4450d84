description: An empty file is no manifest, so the fetch fails.
case:
  rule: RFC 9286 section 6.2
  level: must
  outcomes: [ca-rejected]
# A validator may already refuse the snapshot that holds the empty file.
faults:
  - edit:
      object: manifest
      set:
        file: ""
