description: A CA may inherit what its issuer has inherited.
case:
  rule: RFC 3779 section 2.2.3.5
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: NULL
        certificate.ip.value.1.1: NULL
        certificate.as.value.0.0: NULL
  - target: {ca: child}
    edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: NULL
        certificate.as.value.0.0: NULL
