description: A ROA's certificate must have the CRL distribution points extension.
case:
  rule: RFC 6487 section 4.8.6
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.crldp: ""
