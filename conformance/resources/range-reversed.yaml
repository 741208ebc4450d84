description: A range must not end below its start.
case:
  rule: RFC 3779 section 2.2.3.9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { $* SEQUENCE { BITS 10.9.0.0/16 BITS 10.4.0.0/16 } }
