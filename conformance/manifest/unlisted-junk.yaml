description: A file that is not on the manifest has no bearing on those that are.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [accepted]
faults:
  - publish:
      name: junk.roa
      der: repeat(20) { "This is no RPKI object. " }
      unlisted: true
