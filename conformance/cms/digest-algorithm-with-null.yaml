description: SHA-256 must be accepted with NULL parameters, as well as with none.
case:
  rule: RFC 5754 section 2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: roa
      valid: true
      set:
        cms.digest_algorithms.0: SEQUENCE { $.0 NULL }
        cms.signer_digest: SEQUENCE { $.0 NULL }
