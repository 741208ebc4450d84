description: A ROA's certificate must have the subject information access extension.
case:
  rule: RFC 6487 section 4.8.8.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.sia: ""
