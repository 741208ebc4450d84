description: A signed attribute must have a value.
case:
  rule: RFC 6488 section 2.1.6.4
  level: must
  outcomes: [roa-rejected]
# The empty attribute is the signing time. It comes first, as DER sorts it.
faults:
  - edit:
      object: roa
      set:
        cms.attributes: "[0] { SEQUENCE { OID 1.2.840.113549.1.9.5 SET { } } $.0 $.2 }"
