description: An address family must be IPv4 or IPv6.
case:
  rule: RFC 9582 section 4.3.1
  level: must
  outcomes: [roa-rejected]
# The sound IPv4 family must go with the unknown one.
faults:
  - edit:
      object: roa
      set:
        content.families: SEQUENCE { $* SEQUENCE { OCTETS 0x0003 $.0.1 } }
