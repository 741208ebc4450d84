description: The unused bits of a prefix's last octet must be zero.
# The prefix is 10.4.0.0/15, with the sixteenth bit set.
case:
  rule: RFC 3779 section 2.2.3.8
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 0x010a05 }
