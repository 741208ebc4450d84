description: The resource extensions of reconsidered validation must not be used with the original policy.
case:
  rule: RFC 8360 section 4.2.2.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.0: OID 1.3.6.1.5.5.7.1.28
        certificate.as.0: OID 1.3.6.1.5.5.7.1.29
