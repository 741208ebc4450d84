description: The fetch fails if the CRL has another hash than the one listed, though the CRL itself is valid.
case:
  rule: RFC 9286 section 6.5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.files.crl: flip { $ }
