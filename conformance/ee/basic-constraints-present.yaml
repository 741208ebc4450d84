description: A ROA's certificate must have no basic constraints, even ones that say it is no CA.
case:
  rule: RFC 6487 section 4.8.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.basic_constraints: SEQUENCE { OID 2.5.29.19 BOOLEAN true OCTETS { SEQUENCE { } } }
