description: The whole of a ROA's prefix must be in its certificate, and not only its start.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.0.1.0/25 } } }
