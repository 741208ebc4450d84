description: A router certificate must have no subject information access.
case:
  rule: RFC 8209 section 3.1.3.3
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.sia: >-
          SEQUENCE { OID 1.3.6.1.5.5.7.1.11 OCTETS { SEQUENCE { SEQUENCE { OID 1.3.6.1.5.5.7.48.11 [6p]
          "{directory}{name}" } } } }
