description: A new session is loaded from its snapshot, though its serial is the stored one.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes: [updated]
changes:
  - {round: 2, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [1, 2], new_session: true}
