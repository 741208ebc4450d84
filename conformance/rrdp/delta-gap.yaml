description: A gap in the list of deltas may fail the notification, or lead to the snapshot.
case:
  rule: RFC 8182 section 3.5.1.3
  level: open
  outcomes: [updated, update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - delta_gap: true
