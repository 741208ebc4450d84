description: A CA's repository must have an rsync URI, even if RRDP serves it.
case:
  rule: RFC 6487 section 4.8.8.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.sia.value.0.1: '[6p] "https://{host}/repository/"'
