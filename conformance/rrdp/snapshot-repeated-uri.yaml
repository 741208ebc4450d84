description: No rule says what becomes of a snapshot that publishes one URI twice.
case:
  rule: RFC 8182 section 3.5.2.3
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - xml: {snapshot: repeated_publish}
