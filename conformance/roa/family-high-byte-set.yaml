description: Both bytes of an address family count, so 0x0101 is not IPv4.
case:
  rule: RFC 9582 section 4.3.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families.0.0: OCTETS 0x0101
