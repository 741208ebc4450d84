description: Serials have no bound, so 2^64 follows 2^64-1.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [0], serial: 18446744073709551615}
