description: A router certificate's signature must verify with the CA's key.
case:
  rule: RFC 8209 section 3.3
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.signature: flip { $ }
