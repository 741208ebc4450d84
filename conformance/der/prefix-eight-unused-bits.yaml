description: A BIT STRING has at most 7 unused bits.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER. The profile of the content asks for DER too. Read
# leniently, the prefix is 10.0.1.0/24.
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0.0: BITS 0x080a000100
