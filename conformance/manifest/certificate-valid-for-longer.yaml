description: A certificate that is valid before thisUpdate and after nextUpdate is no error.
case:
  rule: RFC 9286 section 5.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: manifest
      valid: true
      set:
        certificate.not_before: UTCTime -2h
        content.next_update: GeneralizedTime +6h
        certificate.not_after: UTCTime +12h
