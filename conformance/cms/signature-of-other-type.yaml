description: The signature must be an OCTET STRING.
case:
  rule: RFC 6488 section 2.1.6.6
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signature: IA5String { $* }
