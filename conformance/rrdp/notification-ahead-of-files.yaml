description: A sync that failed because the files were late does not count, so the next serial brings its changes too.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 2, ca: child, add_roa: "10.0.129.0/24 => AS64505"}
faults:
  - {rounds: [1], late_files: 3s}
