description: The IP resources must not be an empty list.
# The certificate is a manifest's, which needs no addresses for anything else.
case:
  rule: RFC 6487 section 4.8.10
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.ip.value: SEQUENCE { }
