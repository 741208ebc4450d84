description: A router certificate must have no IP resources.
case:
  rule: RFC 8209 section 3.1.3.4
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.ip: >-
          SEQUENCE { OID 1.3.6.1.5.5.7.1.7 BOOLEAN true OCTETS { SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS
          10.0.1.0/24 } } } } }
