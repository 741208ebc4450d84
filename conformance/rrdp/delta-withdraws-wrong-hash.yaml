description: A withdrawal with a hash that this server never delivered does not remove the object at its URI.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# The manifest still lists the object, and the snapshot has it.
faults:
  - xml: {delta: wrong_withdraw_hash}
