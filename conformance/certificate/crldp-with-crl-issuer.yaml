description: The CRL distribution point must not name a CRL issuer.
case:
  rule: RFC 6487 section 4.8.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.crldp.value.0: SEQUENCE { $* [2] { [4] { $certificate.issuer } } }
