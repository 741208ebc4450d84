description: RRDP is used where a certificate offers it, so a broken rsync server does no harm.
case:
  rule: RFC 8182 section 3.4.1
  level: should
  outcomes: [accepted]
network: {transports: [rrdp, rsync]}
faults:
  - {transport: rsync, down: true}
