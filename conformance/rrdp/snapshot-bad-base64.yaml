description: A snapshot is rejected whole if one element does not hold base64.
case:
  rule: RFC 8182 section 3.5.2.3
  level: must
  outcomes: [ca-rejected]
faults:
  - xml: {snapshot: bad_base64}
