description: A CRL's times need not be the manifest's.
case:
  rule: RFC 9286 section 4.4
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: crl
      valid: true
      set:
        crl.this_update: UTCTime -2d
        crl.next_update: GeneralizedTime "20500101000000Z"
