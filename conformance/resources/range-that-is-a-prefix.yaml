description: A range that equals a prefix must be written as the prefix.
# The range is 10.0.0.0 to 10.0.255.255.
case:
  rule: RFC 3779 section 2.2.3.7
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { SEQUENCE { BITS 10.0.0.0/7 BITS 10.0.0.0/16 } }
