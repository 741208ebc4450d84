description: A CA must not claim an IPv6 prefix that only covers its issuer's.
case:
  rule: RFC 6487 section 7.1
  level: must
  outcomes: [child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.ip.value: SEQUENCE { $* SEQUENCE { OCTETS 0x0002 SEQUENCE { BITS 2001:db8::/31 } } }
