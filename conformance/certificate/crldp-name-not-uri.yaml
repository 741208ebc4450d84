description: Every name in the CRL distribution point must be a URI.
case:
  rule: RFC 6487 section 4.8.6
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.crldp.value.0.0.0.0: '$ [2p] "{host}"'
