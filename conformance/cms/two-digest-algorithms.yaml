description: The signed data must name only one digest algorithm.
case:
  rule: RFC 6488 section 2.1.2
  level: must
  outcomes: [roa-rejected]
# SHA-384 follows SHA-256.
faults:
  - edit:
      object: roa
      set:
        cms.digest_algorithms: SET { $* SEQUENCE { OID 2.16.840.1.101.3.4.2.2 } }
