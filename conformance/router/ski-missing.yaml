description: A router certificate must have a subject key identifier.
case:
  rule: RFC 6487 section 4.8.2
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.ski: ""
