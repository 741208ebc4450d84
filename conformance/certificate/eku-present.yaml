description: A CA certificate must have no extended key usage.
case:
  rule: RFC 6487 section 4.8.5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.eku: SEQUENCE { OID 2.5.29.37 OCTETS { SEQUENCE { OID 1.3.6.1.5.5.7.3.30 } } }
