description: A ROA's prefix must be in its own certificate, even if the CA holds it.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.0.9.0/24 } } }
