description: A snapshot of another session than the notification's is rejected.
case:
  rule: RFC 8182 section 3.4.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {snapshot: wrong_session}
