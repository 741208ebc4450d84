description: The signed data must name a digest algorithm.
case:
  rule: RFC 6488 section 2.1.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.digest_algorithms: SET { }
