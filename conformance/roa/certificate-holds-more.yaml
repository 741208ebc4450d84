description: A ROA's certificate may hold more addresses than the ROA uses.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: roa
      valid: true
      set:
        certificate.ip.value: >-
          SEQUENCE {
          SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.0.0.0/16 } }
          SEQUENCE { OCTETS 0x0002 SEQUENCE { BITS 2001:db8::/32 } } }
