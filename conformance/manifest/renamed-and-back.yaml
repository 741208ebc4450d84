description: Each change of file name resets the manifest number, even a change back to an earlier name.
case:
  rule: RFC 9981 section 2
  level: must
  outcomes:
    - name: updated-twice
      checks:
        - {round: 1, has: [AS64504]}
        - {round: 2, has: [AS64501, AS64504, AS64505]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 2, ca: subject, add_roa: "10.0.5.0/24 => AS64505"}
faults:
  - rounds: [0]
    edit:
      object: manifest
      valid: true
      set:
        content.number: INTEGER 1000
  - rounds: [1]
    edit:
      object: manifest
      valid: true
      name: renamed.mft
      set:
        content.number: INTEGER 500
