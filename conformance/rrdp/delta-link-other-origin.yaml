description: A notification with a delta at another host is rejected, even if only the snapshot is needed.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: delta_other_origin}
