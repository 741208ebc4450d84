description: A notification that repeats an attribute is not well-formed, and is rejected.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: repeated_attribute}
