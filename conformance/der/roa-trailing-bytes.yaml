description: No rule tells the relying party what to do with bytes after the signed object in a ROA's file.
# Item 1.l has the relying party check that the signed object is in DER, which it is. It says nothing of the file.
case:
  rule: RFC 6488 section 3
  level: open
  outcomes: [accepted, roa-rejected]
faults:
  - edit:
      object: roa
      set:
        file: $ 0x0000
