description: A CA certificate's issuer must be the subject of the certificate above it.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.issuer: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "another issuer" } } }
