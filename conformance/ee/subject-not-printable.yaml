description: A commonName must keep to the characters of a PrintableString.
case:
  rule: RFC 6487 section 4.5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.subject: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "roa@example" } } }
