description: The outer content type must be that of signed data.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# The type is plain data, and all else is sound.
faults:
  - edit:
      object: roa
      set:
        cms.type: OID 1.2.840.113549.1.7.1
