description: A ROA's AS number must fit in 32 bits.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes: [roa-rejected]
# A validator that keeps only the low 32 bits finds the ROA's own AS number.
faults:
  - edit:
      object: roa
      set:
        content.asn: INTEGER { 0x0100 $* }
