description: A UTCTime must have seconds.
# Such a time is not DER, which RFC 5280 section 4.1 requires. RFC 6487 section 9 has a relying party reject what does
# not keep to the profile.
case:
  rule: RFC 5280 section 4.1.2.5.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.not_after: UTCTime "4912312359Z"
