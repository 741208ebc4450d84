description: A ROA's certificate must have no extended key usage.
case:
  rule: RFC 6487 section 4.8.5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.eku: SEQUENCE { OID 2.5.29.37 OCTETS { SEQUENCE { OID 2.5.29.37.0 } } }
