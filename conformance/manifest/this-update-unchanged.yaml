description: A new manifest's thisUpdate must be later than that of the last one that was validated.
case:
  rule: RFC 9286 section 4.2.1
  level: must
  outcomes: [update-rejected]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - rounds: [1]
    edit:
      object: manifest
      set:
        content.this_update: GeneralizedTime -1h
        certificate.not_before: UTCTime -1h
