description: A name must have no more than one serialNumber.
case:
  rule: RFC 6487 section 4.5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.subject: >-
          SEQUENCE { $* SET { SEQUENCE { OID 2.5.4.5 PrintableString "01" } } SET { SEQUENCE { OID 2.5.4.5
          PrintableString "02" } } }
