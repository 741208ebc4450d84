description: A manifest number of 20 octets must be accepted.
case:
  rule: RFC 9286 section 4.2.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: manifest
      valid: true
      set:
        content.number: INTEGER 2^159-1
