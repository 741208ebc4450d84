description: A ROA should not repeat an entry, and a relying party may come to refuse one that does.
case:
  rule: RFC 9582 section 4.3.3
  level: open
  outcomes: [accepted, roa-rejected]
faults:
  - edit:
      object: roa
      valid: true
      set:
        content.families.0.1.0: $ $
