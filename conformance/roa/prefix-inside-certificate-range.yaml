description: A ROA's prefix may lie in an address range of its certificate.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [accepted]
# The range is 10.0.1.0 to 10.0.2.255.
faults:
  - edit:
      object: roa
      valid: true
      set:
        certificate.ip.value: >-
          SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { SEQUENCE { BITS 10.0.1.0/24 BITS 10.0.2.0/24 } } } }
