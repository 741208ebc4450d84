description: A session id with the shape of a UUID and a letter past f is rejected.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: session_id_not_hex, snapshot: session_id_not_hex}
