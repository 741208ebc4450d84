description: A certificate is a SEQUENCE, and the same contents under another tag are none.
# The outer tag is not signed, so the signature is still right.
case:
  rule: RFC 5280 section 4.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        file: SET { $* }
