description: The withdrawal of an object that was never there may fail the delta, or be passed over.
case:
  rule: RFC 8182 section 3.4.2
  level: open
  outcomes: [updated, update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# Only the delta has the update.
faults:
  - xml: {delta: withdraw_unknown}
    answer: {snapshot: 404}
