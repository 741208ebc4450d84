description: A manifest is fetched under the name that the CA's present certificate gives.
case:
  rule: RFC 9286 section 6.2
  level: must
  outcomes: [updated]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [1]
    edit:
      object: manifest
      valid: true
      name: renamed.mft
