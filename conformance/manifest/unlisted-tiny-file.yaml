description: No rule says whether a repository may be refused for holding a file too small to be an RPKI object.
case:
  rule: RFC 9286 section 6
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - publish:
      name: junk.roa
      text: hello
      unlisted: true
