description: The signer must be named by key identifier, and not by issuer and serial number.
case:
  rule: RFC 6488 section 2.1.6.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signer_id: SEQUENCE { $certificate.issuer $certificate.serial }
