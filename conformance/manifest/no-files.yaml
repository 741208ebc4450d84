description: A manifest that lists nothing lacks its CRL, so the fetch fails.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files: SEQUENCE { }
