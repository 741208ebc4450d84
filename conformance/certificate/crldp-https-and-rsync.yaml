description: The CRL distribution point may have another URI before its rsync URI.
case:
  rule: RFC 6487 section 4.8.6
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.crldp.value.0.0.0.0: '[6p] "https://{host}/issuer.crl" $'
