description: The issuer's certificate must be given with the method caIssuers.
case:
  rule: RFC 6487 section 4.8.7
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aia.value.0.0: OID 1.3.6.1.5.5.7.48.1
