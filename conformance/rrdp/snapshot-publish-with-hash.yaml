description: A snapshot whose publish element has a hash does not fit the schema, and is rejected.
case:
  rule: RFC 8182 section 3.5.2.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {snapshot: publish_with_hash}
