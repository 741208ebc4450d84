description: An ASPA must have an ASPA's content type.
case:
  rule: draft-ietf-sidrops-aspa-profile section 2
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
# Both places have a ROA's type, and the content is a sound ASPA's.
faults:
  - edit:
      object: aspa
      set:
        cms.content_type: OID 1.2.840.113549.1.9.16.1.24
        cms.attributes.content_type.value: OID 1.2.840.113549.1.9.16.1.24
