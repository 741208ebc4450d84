description: SHA-256 takes no parameters other than NULL.
case:
  rule: RFC 7935 section 2
  level: must
  outcomes: [roa-rejected]
# RFC 6488 section 3, item 1.j, has the relying party check both identifiers against the algorithm profile.
faults:
  - edit:
      object: roa
      set:
        cms.digest_algorithms.0: SEQUENCE { $.0 INTEGER 1 }
        cms.signer_digest: SEQUENCE { $.0 INTEGER 1 }
