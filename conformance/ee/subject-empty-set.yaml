description: Each part of a name must have at least one attribute.
case:
  rule: RFC 5280 section 4.1.2.6
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.subject: SEQUENCE { $* SET { } }
