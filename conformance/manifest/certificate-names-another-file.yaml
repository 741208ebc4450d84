description: A manifest must lie at the URI that its certificate gives.
case:
  rule: RFC 9981 section 4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.sia.value.0.1: '[6p] "{directory}other.mft"'
