description: An entry of a CRL must have no extension, such as a reason.
# RFC 6487 section 9 has a relying party reject what does not keep to the profile.
case:
  rule: RFC 6487 section 5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.revoked: >-
          SEQUENCE { SEQUENCE { INTEGER 2^100 UTCTime -2h SEQUENCE { SEQUENCE { OID 2.5.29.21 OCTETS { tag(0x0a) { 0x01
          } } } } } }
