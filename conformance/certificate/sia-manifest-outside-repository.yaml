description: A CA's manifest must lie in the directory that its certificate names as its repository.
case:
  rule: RFC 9286 section 6.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.sia.value.0.1: '[6p] "{directory}other/"'
