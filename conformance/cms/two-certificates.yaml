description: A signed object must carry only one certificate.
case:
  rule: RFC 6488 section 2.1.4
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.certificates: "[0] { $* $* }"
