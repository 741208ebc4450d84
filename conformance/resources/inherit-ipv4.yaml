description: A CA may inherit its IPv4 addresses, and list its others.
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
