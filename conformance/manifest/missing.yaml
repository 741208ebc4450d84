description: Without a manifest the fetch fails, and none of the CA's objects is used.
case:
  rule: RFC 9286 section 6.2
  level: must
  outcomes: [ca-rejected]
faults:
  - withhold: manifest
