description: A trust anchor without resources can certify none.
case:
  rule: RFC 8630 section 2.3
  level: must
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.ip: ""
        certificate.as: ""
