description: An address family must appear only once in a ROA.
case:
  rule: RFC 9582 section 4.3.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.families: >-
          SEQUENCE {
          SEQUENCE { OCTETS 0x0001 SEQUENCE { SEQUENCE { BITS 10.0.1.0/25 } } }
          SEQUENCE { OCTETS 0x0001 SEQUENCE { SEQUENCE { BITS 10.0.1.128/25 } } } }
