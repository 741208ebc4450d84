description: A delta with no elements does not fit the schema, so the deltas after it are not reached.
case:
  rule: RFC 8182 section 3.5.4
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# Only the delta has the update.
faults:
  - empty_delta: true
    answer: {snapshot: 404}
