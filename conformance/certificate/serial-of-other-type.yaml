description: A serial number must be an INTEGER.
case:
  rule: RFC 6487 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.serial: OCTETS { $* }
