description: The AS resources must have no routing domain identifiers.
case:
  rule: RFC 6487 section 4.8.11
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.as.value: SEQUENCE { $* [1] { NULL } }
