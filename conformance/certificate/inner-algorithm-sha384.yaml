description: The algorithm named inside the signed part must be sha256WithRSAEncryption.
case:
  rule: RFC 7935 section 2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.algorithm.0: OID 1.2.840.113549.1.1.12
