description: The fetch fails if the CRL is published but not on the manifest.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.crl: ""
