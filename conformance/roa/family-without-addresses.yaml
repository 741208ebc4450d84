description: Each address family of a ROA must list a prefix.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes: [roa-rejected]
# The sound IPv4 family must go with the empty IPv6 one.
faults:
  - edit:
      object: roa
      set:
        content.families: SEQUENCE { $* SEQUENCE { OCTETS 0x0002 SEQUENCE { } } }
