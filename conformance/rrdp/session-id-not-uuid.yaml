description: A session id that is no UUID is rejected, even if the snapshot agrees with it.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: bad_session_id, snapshot: bad_session_id}
