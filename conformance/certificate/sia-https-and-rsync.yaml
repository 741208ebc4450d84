description: The repository and the manifest may have other URIs before their rsync URIs.
case:
  rule: RFC 6487 section 4.8.8.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.sia.value.0: SEQUENCE { OID 1.3.6.1.5.5.7.48.5 [6p] "https://{host}/repository/" } $
        certificate.sia.value.1: SEQUENCE { OID 1.3.6.1.5.5.7.48.10 [6p] "https://{host}/repository/{stem}.mft" } $
