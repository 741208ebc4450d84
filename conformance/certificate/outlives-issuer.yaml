description: A certificate may end later than its issuer's, even in the year 9999.
case:
  rule: RFC 6487 section 4.6.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.not_after: GeneralizedTime "99991231235959Z"
