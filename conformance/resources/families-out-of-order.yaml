description: IPv4 must come before IPv6.
case:
  rule: RFC 3779 section 2.2.3.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0002 NULL } $.0 }
