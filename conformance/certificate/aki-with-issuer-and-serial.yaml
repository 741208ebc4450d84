description: The authority key identifier must not name a certificate by issuer and serial number.
case:
  rule: RFC 6487 section 4.8.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aki.value: SEQUENCE { $* [1] { [4] { $certificate.issuer } } [2p] 0x01 }
