description: A certificate must not claim an address family that its issuer lacks, here number 3.
case:
  rule: RFC 3779 section 2.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.1: SEQUENCE { OCTETS 0x0003 SEQUENCE { BITS 10.9.0.0/16 } }
