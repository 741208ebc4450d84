description: A GeneralizedTime must have no fraction of a second.
# RFC 6487 section 4 makes RFC 5280 part of the profile. RFC 6487 section 9 has a relying party reject what does not
# keep to the profile.
case:
  rule: RFC 5280 section 4.1.2.5.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.not_after: GeneralizedTime "20600101000000.5Z"
