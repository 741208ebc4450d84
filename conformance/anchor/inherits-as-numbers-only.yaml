description: A trust anchor must not inherit its AS numbers, even if nothing under it needs any.
case:
  rule: RFC 8630 section 2.3
  level: must
  outcomes: [ca-rejected]
  may_refuse: true
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - {name: subject, resources: [10.0.0.0/16], roas: ["10.0.1.0/24 => AS64501"]}
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.as.value: SEQUENCE { [0] { NULL } }
