description: A UTCTime in DER must give its seconds.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER. The shorter attribute now sorts first.
faults:
  - edit:
      object: roa
      set:
        cms.attributes: "[0] { $.1 $.0 $.2 }"
        cms.attributes.signing_time.value: UTCTime "2501010000Z"
