description: A CRL's version must be 2.
# RFC 6487 section 9 has a relying party reject what does not keep to the profile.
case:
  rule: RFC 6487 section 5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.version: INTEGER 2
