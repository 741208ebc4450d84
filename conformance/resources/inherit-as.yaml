description: A CA may inherit its AS numbers, and hand them on.
case:
  rule: RFC 3779 section 3.2.3.3
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.as.value.0.0: NULL
