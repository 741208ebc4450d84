description: The whole URI in a manifest's certificate must match, and not only the file name.
case:
  rule: RFC 9981 section 4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.sia.value.0.1: '[6p] "{directory}other/{name}"'
