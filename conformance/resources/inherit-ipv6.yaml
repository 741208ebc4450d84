description: A CA may inherit its IPv6 addresses, and hand them on.
case:
  rule: RFC 3779 section 2.2.3.5
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.1.1: NULL
  - target: {ca: child}
    edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value: SEQUENCE { $* SEQUENCE { OCTETS 0x0002 SEQUENCE { BITS 2001:db8::/48 } } }
