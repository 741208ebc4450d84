description: A current certificate that covers only part of the time from thisUpdate to nextUpdate is no error.
case:
  rule: RFC 9286 section 5.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: manifest
      valid: true
      set:
        certificate.not_before: UTCTime -30m
        certificate.not_after: UTCTime +6h
