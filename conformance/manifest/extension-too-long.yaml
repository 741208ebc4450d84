description: A file name's extension must have three letters.
case:
  rule: RFC 9286 section 4.2.2
  level: open
  outcomes: [accepted, ca-rejected]
# The rule binds the issuer, and is not among the checks of section 4.4.
faults:
  - publish:
      name: notes.text
      der: repeat(20) { "This is no RPKI object. " }
      fails_fetch: true
