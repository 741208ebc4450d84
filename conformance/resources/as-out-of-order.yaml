description: AS numbers must be sorted.
case:
  rule: RFC 3779 section 3.2.3.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.as.value.0.0: SEQUENCE { INTEGER AS64530 $* }
