description: anyExtendedKeyUsage cannot stand in for the router's purpose.
case:
  rule: RFC 8209 section 3.1.3.2
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.eku.value: SEQUENCE { OID 2.5.29.37.0 }
