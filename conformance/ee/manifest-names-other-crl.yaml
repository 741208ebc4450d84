description: A manifest's certificate must name the CRL that the manifest lists.
case:
  rule: RFC 9829 section 3.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.crldp.value.0.0.0.0: '[6p] "{directory}other.crl"'
