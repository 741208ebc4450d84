description: The rsync URI in a ROA's certificate must be that of the ROA.
# RFC 6487 section 9 has a relying party reject what does not keep to the profile.
case:
  rule: RFC 6487 section 4.8.8.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.sia.value.0.1: '[6p] "{directory}other.roa"'
