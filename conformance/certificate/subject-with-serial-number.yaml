description: A CA's name may have a serialNumber in one set with its commonName.
case:
  rule: RFC 6487 section 4.5
  level: must
  outcomes: [accepted]
faults:
  - target: {ca: child}
    edit:
      - object: certificate
        valid: true
        set:
          certificate.subject: >-
            SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "child" } SEQUENCE { OID 2.5.4.5 PrintableString
            "00001" } } }
      - object: roa
        valid: true
        set:
          certificate.issuer: >-
            SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "child" } SEQUENCE { OID 2.5.4.5 PrintableString
            "00001" } } }
      - object: manifest
        valid: true
        set:
          certificate.issuer: >-
            SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "child" } SEQUENCE { OID 2.5.4.5 PrintableString
            "00001" } } }
      - object: crl
        valid: true
        set:
          crl.issuer: >-
            SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "child" } SEQUENCE { OID 2.5.4.5 PrintableString
            "00001" } } }
