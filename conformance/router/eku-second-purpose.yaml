description: An unknown purpose may stand beside the router's.
case:
  rule: RFC 8209 section 3.1.3.2
  level: must
  outcomes: [router-key-accepted]
  needs: router_keys
faults:
  - edit:
      object: router
      valid: true
      set:
        certificate.eku.value: SEQUENCE { OID 1.3.6.1.4.1.32473.1 $* }
