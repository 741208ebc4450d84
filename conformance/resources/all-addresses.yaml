description: A prefix of no bits stands for every address.
case:
  rule: RFC 3779 section 2.1.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: SEQUENCE { BITS 0.0.0.0/0 }
        certificate.ip.value.1.1: SEQUENCE { BITS ::/0 }
