description: A delta of another session than the notification's is rejected.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# Only the delta has the update.
faults:
  - xml: {delta: wrong_session}
    answer: {snapshot: 404}
