description: A CRL's thisUpdate must have seconds.
case:
  rule: RFC 5280 section 5.1.2.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.this_update: UTCTime "2001010000Z"
