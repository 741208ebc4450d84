description: Names match whatever their case, but a CA must write its name the same way everywhere.
# RFC 5280 section 4.1.2.6 has the rule for the CA.
case:
  rule: RFC 5280 section 7.1
  level: open
  outcomes: [accepted, child-rejected]
faults:
  - target: {ca: child}
    edit:
      - object: certificate
        set:
          certificate.subject: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "child" } } }
      - object: roa
        valid: true
        set:
          certificate.issuer: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "CHILD" } } }
      - object: manifest
        valid: true
        set:
          certificate.issuer: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "CHILD" } } }
      - object: crl
        valid: true
        set:
          crl.issuer: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "CHILD" } } }
