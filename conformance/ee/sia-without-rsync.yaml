description: A signed object must have an rsync URI.
case:
  rule: RFC 6487 section 4.8.8.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.sia.value.0.1: '[6p] "https://{host}/{name}"'
