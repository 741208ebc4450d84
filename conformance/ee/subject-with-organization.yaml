description: A name must have no attribute but commonName and serialNumber.
# Section 4 forbids what the profile does not list, and section 9 counts the attributes of names as part of it.
case:
  rule: RFC 6487 section 4.5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.subject: SEQUENCE { $* SET { SEQUENCE { OID 2.5.4.10 PrintableString "Example" } } }
