description: No rule forbids a document type declaration, and many parsers refuse one for safety.
case:
  rule: RFC 8182 section 3.5.1.3
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - xml: {notification: doctype, snapshot: doctype}
