description: A serial that has grown by exactly 2^64 is another serial, and leads to the snapshot.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [0], serial: 10000000}
  - {rounds: [1], serial: 18446744073719551616}
