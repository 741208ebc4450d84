description: A 304 for the notification is no failure of RRDP, and so no reason to turn to rsync.
# Only rsync has the update, which shows whether it was asked.
case:
  rule: RFC 8182 section 3.4.1
  level: should
  outcomes: [last-good-kept]
network: {transports: [rrdp, rsync]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - answer: {notification: 304}
