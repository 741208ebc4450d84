description: A router's commonName may be a UTF8String.
case:
  rule: RFC 8209 section 3.1.1
  level: must
  outcomes: [router-key-accepted]
  needs: router_keys
faults:
  - edit:
      object: router
      valid: true
      set:
        certificate.subject: SEQUENCE { SET { SEQUENCE { OID 2.5.4.3 UTF8String "ROUTER-0000FBF4" } } }
