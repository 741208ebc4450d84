description: An AS number of 33 bits is not held by an issuer that holds its low 32 bits.
case:
  rule: RFC 3779 section 3.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.as.value.0.0: SEQUENCE { $* INTEGER 0x01fffffed8 }
