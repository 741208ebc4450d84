description: A notification with bytes outside US-ASCII is rejected.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: non_ascii}
