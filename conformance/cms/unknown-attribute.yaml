description: No signed attribute is allowed beyond those that the profile names.
case:
  rule: RFC 6488 section 2.1.6.4
  level: must
  outcomes: [roa-rejected]
# The attribute is S/MIME capabilities, which general CMS tools add. It comes first, as DER sorts it.
faults:
  - edit:
      object: roa
      set:
        cms.attributes: "[0] { SEQUENCE { OID 1.2.840.113549.1.9.15 SET { SEQUENCE { } } } $* }"
