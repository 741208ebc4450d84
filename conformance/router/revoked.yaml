description: A router certificate on the CRL is invalid.
case:
  rule: RFC 8209 section 3.3
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      revoked: true
