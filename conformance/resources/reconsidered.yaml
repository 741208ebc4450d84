description: A relying party may know the policy and extensions of reconsidered validation, or reject them.
case:
  rule: RFC 8360 section 4.2.1
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.policies.value.0.0: OID 1.3.6.1.5.5.7.14.3
        certificate.ip.0: OID 1.3.6.1.5.5.7.1.28
        certificate.as.0: OID 1.3.6.1.5.5.7.1.29
