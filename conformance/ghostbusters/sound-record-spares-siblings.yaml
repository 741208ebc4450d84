description: A sound Ghostbusters record must not cost the CA's other objects, whether or not the validator reads it.
case:
  rule: RFC 9286 section 6.1
  level: must
  outcomes: [only-roa-rejected]
# The newest ROA is turned into the record, so its payload goes.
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
          "FN:Operations\x0d\x0a"
          "EMAIL:noc@example.com\x0d\x0a"
          "END:VCARD\x0d\x0a"
        certificate.ip.value: >-
          SEQUENCE {
          SEQUENCE { OCTETS 0x0001 NULL }
          SEQUENCE { OCTETS 0x0002 NULL } }
        certificate.as: >-
          SEQUENCE { OID 1.3.6.1.5.5.7.1.8 BOOLEAN true
          OCTETS { SEQUENCE { [0] { NULL } } } }
