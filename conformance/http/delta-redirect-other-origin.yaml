description: A redirect of a delta to another host is not followed.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - answer: {delta: {redirect: other_origin, status: 301}, snapshot: 404}
