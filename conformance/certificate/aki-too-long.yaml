description: The authority key identifier must have 160 bits, and no more after them.
case:
  rule: RFC 6487 section 4.8.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aki.value.0: '[0p] { $* 0x00 }'
