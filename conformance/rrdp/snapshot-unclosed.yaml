description: A snapshot that lacks its end tag is rejected, though all its objects are there.
case:
  rule: RFC 8182 section 3.5.2.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {snapshot: unclosed}
