description: A manifest's thisUpdate must be a GeneralizedTime, unlike a CRL's.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.this_update: UTCTime -1h
