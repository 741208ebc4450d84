description: A cached ROA must not stand in for an invalid one that has replaced it.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [roa-rejected]
faults:
  - rounds: [1]
    edit:
      object: roa
      set:
        cms.signature: flip { $ }
