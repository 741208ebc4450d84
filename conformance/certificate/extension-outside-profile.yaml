description: The profile forbids subjectAltName, but a relying party may ignore it when it is not critical.
# Sections 1 and 9 call for rejection. Section 4.8 lets a relying party ignore an extension that it does not recognise,
# and nothing in the RPKI gives this one a meaning.
case:
  rule: RFC 6487 section 4.8
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.extensions: SEQUENCE { $* SEQUENCE { OID 2.5.29.17 OCTETS { SEQUENCE { [2p] "ca.example" } } } }
