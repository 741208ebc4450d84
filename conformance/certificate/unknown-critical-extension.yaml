description: A critical extension that is not recognised makes a certificate invalid.
case:
  rule: RFC 6487 section 4.8
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.extensions: SEQUENCE { $* SEQUENCE { OID 1.3.6.1.4.1.32473.1 BOOLEAN true OCTETS { NULL } } }
