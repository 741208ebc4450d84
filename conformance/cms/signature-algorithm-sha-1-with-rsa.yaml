description: The signature algorithm must not name RSA with another digest than SHA-256.
case:
  rule: RFC 6488 section 2.1.6.5
  level: must
  outcomes: [roa-rejected]
# Only the identifier changes, so a validator that ignores it finds a good signature.
faults:
  - edit:
      object: roa
      set:
        cms.signature_algorithm: SEQUENCE { OID 1.2.840.113549.1.1.5 NULL }
