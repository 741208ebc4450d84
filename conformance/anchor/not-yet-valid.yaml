description: A trust anchor's certificate must already be valid.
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
        certificate.not_before: UTCTime +1d
