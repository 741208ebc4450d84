description: A range's ends are written without their trailing bits, but nothing tells a relying party to check.
case:
  rule: RFC 3779 section 2.2.3.9
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: SEQUENCE { SEQUENCE { BITS 10.0.0.0/32 BITS 10.2.255.255/32 } }
