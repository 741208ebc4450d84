description: A trust anchor must have the key of its TAL.
case:
  rule: RFC 8630 section 2.3
  level: must
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: tal
      text: "{https}\n\n{stranger_key}\n"
