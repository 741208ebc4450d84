description: A signed object must carry only one certificate.
case:
  rule: RFC 6488 section 2.1.4
  level: must
  outcomes: [roa-rejected]
# The second has another signature, so that it is no mere duplicate, and a longer one, so that DER sorts it last.
faults:
  - edit:
      object: roa
      set:
        cms.certificates: >-
          [0] { $*
          SEQUENCE { $certificate.tbs $certificate.outer_algorithm BITS { 0x00 repeat(257) { 0x01 } } } }
