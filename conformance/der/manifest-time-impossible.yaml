description: A time must be in the calendar, which 30 February is not.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.this_update: GeneralizedTime "20250230000000Z"
