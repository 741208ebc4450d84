description: Deltas are not applied across a serial that the notification lacks.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# Only the delta has the update.
faults:
  - delta_gap: true
    answer: {snapshot: 404}
