description: An IPv4 prefix must have no more than 32 bits.
case:
  rule: RFC 3779 section 2.2.3.8
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 0x000a02000000 }
