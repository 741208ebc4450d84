description: A router certificate must have no basic constraints.
case:
  rule: RFC 8209 section 3.1.3.1
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.basic_constraints: SEQUENCE { OID 2.5.29.19 BOOLEAN true OCTETS { SEQUENCE { } } }
