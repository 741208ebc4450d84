description: A ROA's AS number must have no needless leading zero.
# Not even BER allows the zero, so the content is not of the type that section 4 defines.
case:
  rule: RFC 9582 section 5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content.asn: INTEGER { 0x00 $* }
