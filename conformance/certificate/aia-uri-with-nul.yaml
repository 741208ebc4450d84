description: The issuer's rsync URI must not hide a NUL and more text after it.
# Such text is not a URI, so the certificate lacks the rsync URI that it must have.
case:
  rule: RFC 6487 section 4.8.7
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.aia.value.0.1: '[6p] { $* "\x00.cer" }'
