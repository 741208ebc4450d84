description: A ROA's certificate must name the manifest's CRL, and not a file of that name in another directory.
case:
  rule: RFC 9829 section 3.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.crldp.value.0.0.0.0: '[6p] "{directory}other/{stem}.crl"'
