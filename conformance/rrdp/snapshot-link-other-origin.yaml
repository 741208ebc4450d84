description: A notification whose snapshot is at another host is rejected.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: snapshot_other_origin}
