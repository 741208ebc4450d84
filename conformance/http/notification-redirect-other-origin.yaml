description: A redirect of the notification to another host is not followed.
case:
  rule: RFC 9674 section 3.2
  level: must
  outcomes: [ca-rejected]
faults:
  - answer: {notification: {redirect: other_origin}}
