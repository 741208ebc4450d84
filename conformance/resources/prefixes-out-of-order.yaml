description: Prefixes must be sorted by address.
case:
  rule: RFC 3779 section 2.2.3.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { BITS 10.2.0.0/16 $* }
