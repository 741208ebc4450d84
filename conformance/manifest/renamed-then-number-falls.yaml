description: After a change of file name, manifest numbers must rise again from the new one.
case:
  rule: RFC 9981 section 2
  level: must
  outcomes:
    - name: second-update-rejected
      checks:
        - {lacks: [AS64505]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 2, ca: subject, add_roa: "10.0.5.0/24 => AS64505"}
faults:
  - rounds: [1]
    edit:
      object: manifest
      valid: true
      name: renamed.mft
      set:
        content.number: INTEGER 500
  - rounds: [2]
    edit:
      object: manifest
      name: renamed.mft
      set:
        content.number: INTEGER 499
