description: A trust anchor's certificate must not have expired.
case:
  rule: RFC 8630 section 3
  level: should
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.not_after: UTCTime -30m
