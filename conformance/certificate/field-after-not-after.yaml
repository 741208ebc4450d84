description: A certificate's validity must have two times and nothing else.
case:
  rule: RFC 6487 section 4.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.validity: SEQUENCE { $* NULL }
