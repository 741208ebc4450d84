description: A serial must be positive.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: serial_zero, snapshot: serial_zero}
