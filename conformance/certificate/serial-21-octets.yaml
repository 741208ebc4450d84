description: A CA must not use a serial number of 21 octets, but a relying party need not check.
case:
  rule: RFC 5280 section 4.1.2.2
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.serial: INTEGER 2^160
