description: A trust anchor's certificate must name itself as its issuer.
case:
  rule: RFC 8630 section 3
  level: should
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.issuer: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 PrintableString "another" } } }
