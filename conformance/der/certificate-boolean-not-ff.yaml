description: TRUE must be the byte 0xff, also in a signed object's certificate.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER.
faults:
  - edit:
      object: roa
      set:
        certificate.key_usage.critical: BOOLEAN 0x01
