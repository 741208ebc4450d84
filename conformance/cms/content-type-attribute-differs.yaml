description: The content-type attribute must equal the type of the content.
case:
  rule: RFC 6488 section 2.1.6.4.1
  level: must
  outcomes: [roa-rejected]
# The attribute has a manifest's type, and the content a ROA's.
faults:
  - edit:
      object: roa
      set:
        cms.attributes.content_type.value: OID 1.2.840.113549.1.9.16.1.26
