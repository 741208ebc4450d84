description: A changed hash for a delta that was applied before leads to the snapshot.
case:
  rule: RFC 9697 section 5
  level: should
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# The update is in the rewritten delta. The one after it changes nothing.
faults:
  - rewritten_delta: older
