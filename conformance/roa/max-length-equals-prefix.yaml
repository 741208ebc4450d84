description: A maxLength equal to the prefix's length should be left out, and a relying party may come to refuse it.
case:
  rule: RFC 9582 section 4.3.2.2
  level: open
  outcomes: [accepted, roa-rejected]
faults:
  - edit:
      object: roa
      valid: true
      set:
        content.families.0.1.0: SEQUENCE { $.0 INTEGER 24 }
