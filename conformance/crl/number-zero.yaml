description: A CRL's number may be zero.
case:
  rule: RFC 9829 section 3.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: crl
      valid: true
      set:
        crl.number.value: INTEGER 0
