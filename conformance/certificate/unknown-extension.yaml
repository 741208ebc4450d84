description: An unknown extension that is not critical may be ignored, though the profile forbids it.
# Sections 1 and 9 of the same RFC call for rejection.
case:
  rule: RFC 6487 section 4.8
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.extensions: SEQUENCE { $* SEQUENCE { OID 1.3.6.1.4.1.32473.1 OCTETS { NULL } } }
