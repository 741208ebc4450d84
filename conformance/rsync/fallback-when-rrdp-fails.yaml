description: A validator may turn to rsync when RRDP fails, and need not.
case:
  rule: RFC 8182 section 3.4.5
  level: open
  outcomes: [accepted, ca-rejected]
network: {transports: [rrdp, rsync]}
faults:
  - answer: {notification: 503}
