description: The signer's digest algorithm must be SHA-256.
case:
  rule: RFC 6488 section 2.1.6.3
  level: must
  outcomes: [roa-rejected]
# Only the identifier changes, so a validator that ignores it finds a good signature.
faults:
  - edit:
      object: roa
      set:
        cms.signer_digest: SEQUENCE { OID 2.16.840.1.101.3.4.2.2 }
