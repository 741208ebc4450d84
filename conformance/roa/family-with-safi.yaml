description: An address family must be two bytes, with no SAFI.
case:
  rule: RFC 9582 section 4.3.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families.0.0: OCTETS 0x000101
