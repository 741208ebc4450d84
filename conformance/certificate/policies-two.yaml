description: There must be only one policy.
case:
  rule: RFC 6487 section 4.8.9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.policies.value: SEQUENCE { $* SEQUENCE { OID 1.3.6.1.4.1.32473.1 } }
