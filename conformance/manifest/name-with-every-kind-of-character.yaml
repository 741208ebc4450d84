description: A file name may have letters of both cases, digits, underscores and hyphens, also at its start.
case:
  rule: RFC 9286 section 4.2.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: roa
      valid: true
      name: "-AZaz09_.roa"
