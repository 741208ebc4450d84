description: A notification that declares another encoding than US-ASCII is rejected.
# It declares UTF-16, which its bytes are not, so it is not well-formed either.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: other_encoding}
