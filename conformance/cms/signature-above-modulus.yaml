description: A signature that is not below the key's modulus does not verify.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signature: OCTETS { repeat(256) { 0xff } }
