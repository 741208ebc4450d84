description: A BIT STRING has at most 7 unused bits.
# Not even BER allows eight, so the content is not of the type that section 4 defines. Read leniently, the prefix is
# 10.0.1.0/24.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0.0: BITS 0x080a000100
