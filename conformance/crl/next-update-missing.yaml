description: A CA must give a nextUpdate, but what a relying party does without one is left open.
case:
  rule: RFC 5280 section 5.1.2.5
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.next_update: ""
