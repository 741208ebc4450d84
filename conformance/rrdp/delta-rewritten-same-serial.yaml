description: A rewritten newest delta calls for the snapshot, which RFC 8182 refuses as its serial is no higher.
case:
  rule: RFC 9697 section 5
  level: open
  outcomes: [updated, update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rewritten_delta: newest
