description: A TAL with a key and no URI leads to no certificate.
case:
  rule: RFC 8630 section 2.2
  level: must
  outcomes: [ca-rejected]
  may_refuse: true
  alone: true
faults:
  - target: {ca: ta}
    edit:
      object: tal
      text: "\n{key}\n"
