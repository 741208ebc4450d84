description: Prefixes are sorted by address, even where their encodings would sort the other way.
case:
  rule: RFC 3779 section 2.2.3.6
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 10.32.0.0/12 BITS 10.64.0.0/16 }
