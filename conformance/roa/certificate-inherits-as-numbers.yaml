description: A ROA's certificate must not have the AS extension, even one that only inherits.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.as: >-
          SEQUENCE { OID 1.3.6.1.5.5.7.1.8 BOOLEAN true
          OCTETS { SEQUENCE { [0] { NULL } } } }
