description: The CRL distribution point must not be limited to some reasons.
# The field names every reason, so the CRL still covers the certificate.
case:
  rule: RFC 6487 section 4.8.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.crldp.value.0: SEQUENCE { $* [1p] 0x077f80 }
