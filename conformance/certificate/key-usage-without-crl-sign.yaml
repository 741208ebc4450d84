description: A CA's key usage must include cRLSign.
case:
  rule: RFC 6487 section 4.8.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.key_usage.value: BITS 0x0204
