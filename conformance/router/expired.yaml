description: A router certificate is invalid after its notAfter.
case:
  rule: RFC 8209 section 3.3
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.not_before: UTCTime -2d
        certificate.not_after: UTCTime -1d
