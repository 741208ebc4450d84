description: A manifest's certificate must inherit its addresses, and not list them.
case:
  rule: RFC 9286 section 5.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.ip.value: >-
          SEQUENCE {
          SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.0.0.0/16 } }
          SEQUENCE { OCTETS 0x0002 NULL } }
