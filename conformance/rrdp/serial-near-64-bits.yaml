description: Serials have no bound, so 2^64-1 is one.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [accepted]
faults:
  - serial: 18446744073709551615
