description: A certificate's signed part must end with its extensions.
case:
  rule: RFC 6487 section 4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.tbs: SEQUENCE { $* NULL }
