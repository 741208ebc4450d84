description: The issuer's certificate may have another URI before its rsync URI.
case:
  rule: RFC 6487 section 4.8.7
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.aia.value.0: SEQUENCE { OID 1.3.6.1.5.5.7.48.2 [6p] "https://{host}/issuer.cer" } $
