description: A trust anchor's own key must have signed its certificate.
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
        certificate.signature: flip { $ }
