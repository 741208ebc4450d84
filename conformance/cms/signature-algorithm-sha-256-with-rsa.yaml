description: The signature algorithm sha256WithRSAEncryption must be accepted, as well as rsaEncryption.
case:
  rule: RFC 7935 section 2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: roa
      valid: true
      set:
        cms.signature_algorithm: SEQUENCE { OID 1.2.840.113549.1.1.11 NULL }
