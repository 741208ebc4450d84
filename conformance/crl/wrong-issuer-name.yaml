description: A CRL's issuer must be the issuer of the certificates that it covers.
case:
  rule: RFC 5280 section 6.3.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.issuer: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "another issuer" } } }
