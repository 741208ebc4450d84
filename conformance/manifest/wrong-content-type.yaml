description: A manifest must have a manifest's content type.
case:
  rule: RFC 9286 section 4.4
  level: must
  outcomes: [ca-rejected]
# Both places have a ROA's type, and the content is a sound manifest's.
faults:
  - edit:
      object: manifest
      set:
        cms.content_type: OID 1.2.840.113549.1.9.16.1.24
        cms.attributes.content_type.value: OID 1.2.840.113549.1.9.16.1.24
