description: No rule tells the relying party what to do with bytes after a CA certificate.
case:
  rule: RFC 6487 section 7.2
  level: open
  outcomes: [accepted, child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        file: $ 0x0000
