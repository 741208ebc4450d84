description: A CA whose manifest's URI names no rsync module has no manifest to fetch.
case:
  rule: RFC 9286 section 6.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.sia.value.0.1: '[6p] "rsync://{host}/"'
        certificate.sia.value.1.1: '[6p] "rsync://{host}/{stem}.mft"'
