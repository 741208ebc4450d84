description: The same-origin rule is about RRDP files, so a redirect of the anchor's certificate may be followed or not.
case:
  rule: RFC 8630 section 4
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - {target: {ca: ta}, answer: {anchor: {redirect: other_origin}}}
