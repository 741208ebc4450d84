description: 'A key must be one for PKCS #1 version 1.5, and not marked for RSASSA-PSS.'
case:
  rule: RFC 7935 section 3.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.key_algorithm: SEQUENCE { OID 1.2.840.113549.1.1.10 }
