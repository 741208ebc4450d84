description: The commonName of a CRL's issuer must be a PrintableString.
# RFC 6487 section 9 has a relying party reject what does not keep to the profile.
case:
  rule: RFC 6487 section 5
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.issuer.0.0.1: UTF8String { $* }
