description: A manifest may list its files in any order.
case:
  rule: RFC 9286 section 4.2.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: manifest
      valid: true
      set:
        content.files: SEQUENCE { $.2 $.0 $.3 $.1 }
