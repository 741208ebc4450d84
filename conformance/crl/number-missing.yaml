description: A CRL must have a number.
# RFC 6487 section 9 has a relying party reject what does not keep to the profile.
case:
  rule: RFC 9829 section 3.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.number: ""
