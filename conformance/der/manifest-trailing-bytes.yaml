description: No rule tells the relying party what to do with bytes after a manifest's content.
# The DER check of RFC 6488 section 3 sees the content as an OCTET STRING, and the checks of RFC 9286 section 4.4 do not
# cover its encoding.
case:
  rule: RFC 9286 section 4.4
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content: $ NULL
