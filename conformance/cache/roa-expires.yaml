description: A cached ROA must no longer be used once its certificate has expired, though nothing new is published.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [roa-rejected]
# The frozen child makes the lab wait until after the ROA has expired.
faults:
  - rounds: [0, 1]
    edit:
      object: roa
      set:
        certificate.not_after: UTCTime +5s
  - {target: {ca: child}, rounds: [0, 1], frozen: 5s}
