description: The access methods of a CA may come in any order.
case:
  rule: RFC 6487 section 4.8.8.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.sia.value: SEQUENCE { $.2 $.1 $.0 }
