description: A notification with an http link is rejected, even if only the deltas are needed.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - xml: {notification: snapshot_over_http}
