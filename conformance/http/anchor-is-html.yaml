description: The next URI of a TAL is asked for after a failed connection or another key. A web page is neither.
case:
  rule: RFC 8630 section 3
  level: open
  outcomes: [accepted, ca-rejected]
  may_refuse: true
network: {transports: [rrdp, rsync]}
faults:
  - {target: {ca: ta}, answer: {anchor: html}}
