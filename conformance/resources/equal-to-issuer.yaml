description: A CA may hold all that its issuer holds.
case:
  rule: RFC 6487 section 7.1
  level: must
  outcomes: [accepted]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value: >-
          SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.0.0.0/16 } } SEQUENCE { OCTETS 0x0002 SEQUENCE { BITS
          2001:db8::/32 } } }
        certificate.as.value.0.0: SEQUENCE { SEQUENCE { INTEGER AS64500 INTEGER AS64519 } }
