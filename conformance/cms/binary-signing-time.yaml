description: The binary-signing-time attribute must be absent.
case:
  rule: RFC 9589 section 4
  level: must
  outcomes: [roa-rejected]
# Both attributes give the same time. The new one comes first, as DER sorts it.
faults:
  - edit:
      object: roa
      set:
        cms.attributes: "[0] { SEQUENCE { OID 1.2.840.113549.1.9.16.2.46 SET { INTEGER 1735689600 } } $* }"
        cms.attributes.signing_time.value: UTCTime "250101000000Z"
