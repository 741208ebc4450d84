description: Two files whose names differ only in case are different files.
case:
  rule: RFC 9286 section 4.2.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      - object: roa
        roa: "10.0.1.0/24 => AS64501"
        name: a.roa
        valid: true
      - object: roa
        roa: "10.0.2.0/24 => AS64502"
        name: A.roa
        valid: true
