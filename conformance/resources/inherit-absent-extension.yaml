description: A manifest's certificate inherits AS numbers from a CA that has none, which may be accepted or not.
# The section wants the extension in every certificate of the path, but an empty set is within any other.
case:
  rule: RFC 3779 section 3.3
  level: open
  outcomes: [accepted, child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      valid: true
      set:
        certificate.as: ""
