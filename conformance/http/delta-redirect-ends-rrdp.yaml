description: After a redirect of a delta to another host RRDP cannot be used, so the snapshot is not either.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - answer: {delta: {redirect: other_origin}}
