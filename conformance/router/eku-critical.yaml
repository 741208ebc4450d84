description: A router's extended key usage must not be critical.
case:
  rule: RFC 8209 section 3.1.3.2
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.eku.critical: BOOLEAN true
