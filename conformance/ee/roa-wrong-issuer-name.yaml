description: The issuer of a ROA's certificate must be the CA's subject.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.issuer: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "another issuer" } } }
