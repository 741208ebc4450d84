description: A new file name does not excuse a manifest from having a later thisUpdate.
case:
  rule: RFC 9981 section 8
  level: should
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [1]
    edit:
      object: manifest
      name: renamed.mft
      set:
        content.this_update: GeneralizedTime -2h
        certificate.not_before: UTCTime -2h
