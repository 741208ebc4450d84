description: No part of an incomplete delta is applied.
case:
  rule: RFC 8182 section 3.5.3.3
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# Only the delta has the update.
faults:
  - xml: {delta: unclosed}
    answer: {snapshot: 404}
