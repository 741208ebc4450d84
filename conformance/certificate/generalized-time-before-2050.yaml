description: A CA must write dates before 2050 as UTCTime, but a relying party must be able to read both types.
case:
  rule: RFC 5280 section 4.1.2.5
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.not_after: GeneralizedTime "20491231235959Z"
