description: A commonName must have at least one character.
case:
  rule: RFC 5280 section 4.1.2.6
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.subject.0.0.1: PrintableString ""
