description: A delta that withdraws a ROA and replaces the manifest takes the VRP away.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [only-roa-rejected]
changes:
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
faults:
  - answer: {snapshot: 404}
