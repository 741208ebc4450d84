description: The largest serial number that fits in 20 octets must be accepted.
case:
  rule: RFC 5280 section 4.1.2.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.serial: INTEGER 2^159-1
