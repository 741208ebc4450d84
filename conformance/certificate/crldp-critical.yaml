description: The CRL distribution points extension must not be critical.
case:
  rule: RFC 6487 section 4.8.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.crldp.critical: BOOLEAN true
