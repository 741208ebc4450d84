description: Hashes may be in upper case.
case:
  rule: RFC 8182 section 3.5.4
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# Only the delta has the update.
faults:
  - xml: {notification: upper_case_hashes, delta: upper_case_hashes}
    answer: {snapshot: 404}
