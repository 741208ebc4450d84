description: A manifest's certificate must name its own CRL, and not a file of that name in another directory.
case:
  rule: RFC 9829 section 3.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.crldp.value.0.0.0.0: '[6p] "{directory}other/{stem}.crl"'
