description: IPv6 addresses may be written as a range too.
# The range is 2001:db8::/32 and the next two prefixes of that length.
case:
  rule: RFC 3779 section 2.2.3.9
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.1.1: SEQUENCE { SEQUENCE { BITS 2001:db8::/29 BITS 2001:dba::/32 } }
  - target: {ca: child}
    edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value: SEQUENCE { $* SEQUENCE { OCTETS 0x0002 SEQUENCE { BITS 2001:dba:ffff::/48 } } }
