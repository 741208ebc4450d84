description: A certificate must have IP or AS resources.
# The certificate is a manifest's, which needs no resources for anything else.
case:
  rule: RFC 6487 section 4.8.10
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        certificate.ip: ""
        certificate.as: ""
