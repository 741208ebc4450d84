description: An address family must have no SAFI.
case:
  rule: RFC 6487 section 4.8.10
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.1.0: OCTETS 0x000201
