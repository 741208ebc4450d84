description: A certificate whose basic constraints do not say CA cannot issue anything.
case:
  rule: RFC 6487 section 4.8.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.basic_constraints.value: SEQUENCE { }
