description: The signer must have no unsigned attributes.
case:
  rule: RFC 6488 section 2.1.6.7
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.unsigned_attributes: "[1] { SEQUENCE { OID 1.2.840.113549.1.9.15 SET { SEQUENCE { } } } }"
