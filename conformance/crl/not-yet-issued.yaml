description: The check of a CRL looks at its nextUpdate, and is silent about a thisUpdate in the future.
case:
  rule: RFC 5280 section 6.3.3
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.this_update: UTCTime +1d
        crl.next_update: UTCTime +2d
