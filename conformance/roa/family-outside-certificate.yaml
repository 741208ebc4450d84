description: A ROA's IPv6 prefix is outside a certificate that holds only IPv4.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families: SEQUENCE { $* SEQUENCE { OCTETS 0x0002 SEQUENCE { SEQUENCE { BITS 2001:db8::/32 } } } }
