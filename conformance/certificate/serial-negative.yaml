description: A CA must not use a negative serial number, but a relying party is asked to handle it gracefully.
# RFC 6487 section 4.2 repeats the rule for the CA, and section 7.2 can be read to call for rejection.
case:
  rule: RFC 5280 section 4.1.2.2
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.serial: INTEGER -1
