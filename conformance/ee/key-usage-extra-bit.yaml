description: An end entity's key usage must not include nonRepudiation.
case:
  rule: RFC 6487 section 4.8.4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.key_usage.value: BITS 0x06c0
