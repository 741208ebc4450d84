description: A snapshot with a withdraw element is rejected.
case:
  rule: RFC 8182 section 3.5.2.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {snapshot: withdraw_unknown}
