description: A maxLength must be checked at its full size.
case:
  rule: RFC 9582 section 4.3.2.2
  level: must
  outcomes: [roa-rejected]
# The value is 2^32 + 24, which is 24 if it is cut to 8, 16 or 32 bits.
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0: SEQUENCE { $.0 INTEGER 4294967320 }
