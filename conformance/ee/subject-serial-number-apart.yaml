description: A serialNumber may stand in a set of its own, though one set for both is recommended.
case:
  rule: RFC 6487 section 4.5
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: roa
      valid: true
      set:
        certificate.subject: SEQUENCE { $* SET { SEQUENCE { OID 2.5.4.5 PrintableString "01" } } }
