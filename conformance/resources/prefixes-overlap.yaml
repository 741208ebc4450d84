description: Prefixes must not overlap.
case:
  rule: RFC 3779 section 2.2.3.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 10.0.5.0/24 }
