description: A CA must leave out an empty list of entries, but a relying party need not check.
case:
  rule: RFC 5280 section 5.1.2.6
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: crl
      valid: true
      set:
        crl.revoked: SEQUENCE { }
