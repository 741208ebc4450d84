description: A notification with no snapshot element is rejected, even if its deltas would do.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - xml: {notification: no_snapshot}
