description: A router's subjectPublicKeyInfo must end with the key.
case:
  rule: RFC 5280 section 4.1
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.key: SEQUENCE { $* NULL }
