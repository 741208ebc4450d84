description: An AS range must not end below its start.
case:
  rule: RFC 3779 section 3.2.3.9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.as.value.0.0: SEQUENCE { $* SEQUENCE { INTEGER AS64540 INTEGER AS64530 } }
