description: A ROA's certificate must name the CRL that is on the manifest.
case:
  rule: RFC 9829 section 3.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.crldp.value.0.0.0.0: '[6p] "{directory}other.crl"'
