description: No rule says what becomes of a snapshot with a ".." in the URI of an unlisted object.
case:
  rule: RFC 8182 section 3.5.2.3
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - xml: {snapshot: dot_segments}
