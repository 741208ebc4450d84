description: A signed object may have another URI before its rsync URI.
case:
  rule: RFC 6487 section 4.8.8.2
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: roa
      valid: true
      set:
        certificate.sia.value.0: SEQUENCE { OID 1.3.6.1.5.5.7.48.11 [6p] "https://{host}/{name}" } $
