description: An IPv4 prefix must have at most 32 bits.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes: [roa-rejected]
# The prefix has 33 bits.
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0.0: BITS 0x070a00010000
