description: The policy must be the RPKI's, for which anyPolicy cannot stand in.
case:
  rule: RFC 6487 section 4.8.9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.policies.value.0.0: OID 2.5.29.32.0
