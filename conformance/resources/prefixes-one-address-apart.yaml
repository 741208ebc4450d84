description: Blocks with one address between them stay apart, and a block may be one address.
case:
  rule: RFC 3779 section 2.2.3.6
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 10.1.0.1/32 }
