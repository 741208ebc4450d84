description: A Ghostbusters record whose vCard has no name should not cost the CA's other objects.
case:
  rule: RFC 9286 section 6.1
  level: should
  outcomes: [only-roa-rejected]
# The newest ROA is turned into the record, so its payload goes. RFC 9286 decides by sections 6.2 to 6.5 which files are
# acceptable, and none of those tests looks inside a listed file. No sentence forbids dropping the siblings outright, so
# the level is not must.
faults:
  - edit:
      object: roa
      name: contact.gbr
      set:
        cms.content_type: OID 1.2.840.113549.1.9.16.1.35
        cms.attributes.content_type.value: OID 1.2.840.113549.1.9.16.1.35
        content: >-
          "BEGIN:VCARD\x0d\x0a"
          "VERSION:4.0\x0d\x0a"
          "EMAIL:noc@example.com\x0d\x0a"
          "END:VCARD\x0d\x0a"
        certificate.ip.value: >-
          SEQUENCE {
          SEQUENCE { OCTETS 0x0001 NULL }
          SEQUENCE { OCTETS 0x0002 NULL } }
        certificate.as: >-
          SEQUENCE { OID 1.3.6.1.5.5.7.1.8 BOOLEAN true
          OCTETS { SEQUENCE { [0] { NULL } } } }
