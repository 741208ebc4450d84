description: A 404 for the anchor's certificate leads to the TAL's next URI.
case:
  rule: RFC 8630 section 3
  level: should
  outcomes: [accepted]
network: {transports: [rrdp, rsync]}
faults:
  - {target: {ca: ta}, answer: {anchor: 404}}
