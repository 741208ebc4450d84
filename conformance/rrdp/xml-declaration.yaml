description: RRDP files may start with an XML declaration.
case:
  rule: RFC 8182 section 3.5.4
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [0, 1]
    xml: {notification: declaration, delta: declaration, snapshot: declaration}
