description: A router certificate is invalid before its notBefore.
case:
  rule: RFC 8209 section 3.3
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.not_before: UTCTime +1d
        certificate.not_after: UTCTime +2d
