description: A standard extension that the profile leaves out, here subjectAltName, makes a certificate invalid.
# Section 4.8 lets a relying party ignore only an extension that it does not recognise, and RFC 5280 section 4.2 has it
# recognise this one.
case:
  rule: RFC 6487 section 9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.extensions: SEQUENCE { $* SEQUENCE { OID 2.5.29.17 OCTETS { SEQUENCE { [2p] "ca.example" } } } }
