description: The signature algorithm must be accepted without its NULL parameters.
case:
  rule: RFC 4055 section 5
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.algorithm.1: ""
        certificate.outer_algorithm.1: ""
