description: A delta that has been applied does not stand in for a later serial that the notification lacks.
# The last delta before the gap changes nothing, so it can be applied twice. Only the delta after it has the update.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.5.0/24 => AS64505"}
  - {round: 2, ca: subject, add_roa: "10.0.6.0/24 => AS64506"}
  - {round: 3, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [2], rewritten_delta: older}
  - {rounds: [3], delta_gap: true, answer: {snapshot: 404}}
