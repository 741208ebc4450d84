description: A notification with two snapshot elements is rejected.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: two_snapshots}
