description: A notification with an attribute that the schema lacks is rejected.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {notification: unknown_attribute}
