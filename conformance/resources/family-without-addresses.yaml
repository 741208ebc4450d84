description: An address family must be left out if it has no addresses.
case:
  rule: RFC 3779 section 2.2.3.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.1.1: SEQUENCE { }
