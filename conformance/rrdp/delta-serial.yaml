description: A delta whose serial is not the next one is rejected.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# Only the delta has the update.
faults:
  - xml: {delta: wrong_serial}
    answer: {snapshot: 404}
