description: The algorithm named inside a CRL's signed part must be sha256WithRSAEncryption.
# RFC 6487 section 9 has a relying party reject what does not keep to the profile.
case:
  rule: RFC 7935 section 2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.algorithm.0: OID 1.2.840.113549.1.1.12
