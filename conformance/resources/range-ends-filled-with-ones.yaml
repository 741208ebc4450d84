description: The bits left out of a range's upper end are ones.
# The range is 10.0.1.0 to 10.0.255.255. It begins with a ROA and ends with the child.
case:
  rule: RFC 3779 section 2.2.3.9
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: certificate
      valid: true
      set:
        certificate.ip.value.0.1: SEQUENCE { SEQUENCE { BITS 10.0.1.0/24 BITS 10.0.0.0/16 } }
