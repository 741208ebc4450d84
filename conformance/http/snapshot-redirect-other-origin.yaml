description: A redirect of the snapshot to another host is not followed.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [ca-rejected]
faults:
  - answer: {snapshot: {redirect: other_origin, status: 307}}
