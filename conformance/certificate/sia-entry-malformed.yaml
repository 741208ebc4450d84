description: Every entry of a CA's SIA must be an access description, even after those that are needed.
case:
  rule: RFC 5280 section 4.2.2.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.sia.value: SEQUENCE { $* NULL }
