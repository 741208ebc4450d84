description: A delta that overwrites objects with no hash is either applied, or rejected in favour of the snapshot.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - xml: {delta: replace_without_hash}
