description: A session id must be a UUID of version 4.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: session_id_not_v4, snapshot: session_id_not_v4}
