description: A router certificate must have an extended key usage.
case:
  rule: RFC 8209 section 3.3
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.eku: ""
