description: A self-signed certificate may have its own key identifier as the authority key identifier.
case:
  rule: RFC 6487 section 4.8.3
  level: must
  outcomes: [accepted]
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      valid: true
      set:
        certificate.aki: SEQUENCE { OID 2.5.29.35 OCTETS { SEQUENCE { [0p] { $certificate.ski.value* } } } }
