description: A CRL must have no third extension, even one that is not critical.
# RFC 6487 section 9 has a relying party reject what does not keep to the profile.
case:
  rule: RFC 9829 section 3.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.extensions: SEQUENCE { $* SEQUENCE { OID 2.5.29.18 OCTETS { SEQUENCE { [2p] "ca.example" } } } }
