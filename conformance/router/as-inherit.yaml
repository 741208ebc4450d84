description: A router certificate must not inherit its AS numbers.
case:
  rule: RFC 8209 section 3.1.3.5
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.as.value.0.0: NULL
