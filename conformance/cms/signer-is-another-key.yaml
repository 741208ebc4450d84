description: The signer's key identifier must be that of the certificate.
case:
  rule: RFC 6488 section 2.1.6.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.signer_id: flip { $ }
