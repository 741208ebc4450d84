description: The profile forbids other access methods to an end entity, and is silent about a CA.
case:
  rule: RFC 6487 section 4.8.8.1
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.sia.value: SEQUENCE { $* SEQUENCE { OID 1.3.6.1.4.1.32473.1 [6p] "https://{host}/other" } }
