description: The content must be in an OCTET STRING.
case:
  rule: RFC 6488 section 2.1.3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.content: IA5String { $* }
