description: No rule tells the relying party what to do with bytes after a CRL.
case:
  rule: RFC 6487 section 7.2
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: crl
      set:
        file: $ 0x0000
