description: A length of 4 GiB in a small file must be refused, and not trusted.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        file: "0x3084ffffffff $*"
