description: A policy qualifier must not be a user notice.
case:
  rule: RFC 7318 section 2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.policies.value.0: >-
          SEQUENCE { $* SEQUENCE { SEQUENCE { OID 1.3.6.1.5.5.7.2.2 SEQUENCE { UTF8String "notice" } } } }
