description: The policy must have no more than one qualifier.
case:
  rule: RFC 7318 section 2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.policies.value.0: >-
          SEQUENCE { $* SEQUENCE { repeat(2) { SEQUENCE { OID 1.3.6.1.5.5.7.2.1 IA5String "https://{host}/cps.html" } }
          } }
