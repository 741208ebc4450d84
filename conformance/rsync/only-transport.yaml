description: A CA whose certificate names no RRDP server is fetched over rsync, updates included.
case:
  rule: RFC 6487 section 4.8.8.1
  level: must
  outcomes: [updated]
  second_hand: true
network: {transports: [rsync]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
