description: A manifest's times must be in whole seconds, but no rule has the relying party check that.
case:
  rule: RFC 9286 section 4.2.1
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.this_update: GeneralizedTime "20250101000000.5Z"
