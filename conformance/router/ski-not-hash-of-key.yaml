description: A router's key identifier must be the SHA-1 hash of its key.
case:
  rule: RFC 6487 section 4.8.2
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.ski.value: flip { $ }
