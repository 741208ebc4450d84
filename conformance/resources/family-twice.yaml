description: An address family must appear only once.
case:
  rule: RFC 3779 section 2.2.3.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.1: SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.2.0.0/16 } }
