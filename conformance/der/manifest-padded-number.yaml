description: A manifest number must have no needless leading zero.
# Not even BER allows the zero, so the content is not of the type that the section defines.
case:
  rule: RFC 9286 section 4.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.number: INTEGER 0x0001
