description: The AS number 4294967295 takes five octets, and must be accepted.
case:
  rule: RFC 3779 section 3.2.3.10
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.as.value.0.0: SEQUENCE { $* INTEGER 4294967295 }
