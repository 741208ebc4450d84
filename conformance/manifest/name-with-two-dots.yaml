description: A file name must have only one dot.
case:
  rule: RFC 9286 section 4.2.2
  level: open
  outcomes: [accepted, only-roa-rejected, ca-rejected]
# The rule binds the issuer, and is not among the checks of section 4.4.
faults:
  - edit:
      object: roa
      name: a.b.roa
      fails_fetch: true
