description: The basic constraints must have no path length, however generous.
case:
  rule: RFC 6487 section 4.8.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.basic_constraints.value: SEQUENCE { $* INTEGER 10 }
