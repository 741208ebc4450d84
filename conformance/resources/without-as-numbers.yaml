description: A CA may hold addresses alone, and then its manifest's certificate needs no AS resources.
# RFC 9286 section 5.1 has the certificate inherit its resources, and does not ask for both kinds. No other form is
# beyond doubt, since RFC 3779 section 3.3 allows AS resources in a certificate only if all above it have them.
case:
  rule: RFC 6487 section 4.8.10
  level: must
  outcomes: [accepted]
faults:
  - target: {ca: child}
    edit:
      - object: certificate
        valid: true
        set:
          certificate.as: ""
      - object: manifest
        valid: true
        set:
          certificate.as: ""
