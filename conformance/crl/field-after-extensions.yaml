description: A CRL's signed part must end with its extensions.
case:
  rule: RFC 5280 section 5.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.tbs: SEQUENCE { $* NULL }
