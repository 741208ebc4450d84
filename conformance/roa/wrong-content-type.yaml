description: A ROA must have a ROA's content type.
case:
  rule: RFC 9582 section 3
  level: must
  outcomes: [roa-rejected]
# Both places have a manifest's type, and the content is a sound ROA's.
faults:
  - edit:
      object: roa
      set:
        cms.content_type: OID 1.2.840.113549.1.9.16.1.26
        cms.attributes.content_type.value: OID 1.2.840.113549.1.9.16.1.26
