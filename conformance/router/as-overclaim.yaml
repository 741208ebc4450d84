description: A router certificate is invalid if its CA lacks its AS number.
case:
  rule: RFC 8209 section 3.3
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      - object: router
        set:
          certificate.as.value.0.0: SEQUENCE { INTEGER AS64500 }
      - object: certificate
        valid: true
        set:
          certificate.as.value.0.0: SEQUENCE { SEQUENCE { INTEGER AS64501 INTEGER AS64519 } }
