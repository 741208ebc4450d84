description: A snapshot whose hash is not the notification's is rejected.
case:
  rule: RFC 8182 section 3.4.3
  level: must
  outcomes: [ca-rejected]
faults:
  - wrong_hash: all
