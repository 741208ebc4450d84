description: A snapshot of another serial than the notification's is rejected.
case:
  rule: RFC 8182 section 3.5.2.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {snapshot: wrong_serial}
