description: A file name's extension must be a registered one.
case:
  rule: RFC 9286 section 4.2.2
  level: open
  outcomes: [accepted, ca-rejected]
# The rule binds the issuer, and is not among the checks of section 4.4.
faults:
  - publish:
      name: notes.xyz
      der: repeat(20) { "This is no RPKI object. " }
