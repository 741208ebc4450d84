description: The policy may have a qualifier that points to a practice statement.
case:
  rule: RFC 7318 section 2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.policies.value.0: >-
          SEQUENCE { $* SEQUENCE { SEQUENCE { OID 1.3.6.1.5.5.7.2.1 IA5String "https://{host}/cps.html" } } }
