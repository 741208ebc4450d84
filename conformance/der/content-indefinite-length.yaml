description: A ROA's content has no indefinite lengths, but no rule has the relying party check that.
# The DER check of RFC 6488 section 3 sees the content as an OCTET STRING. RFC 9582 section 5 has the relying party hold
# the content to sections 3 and 4, and only section 1 asks for DER.
case:
  rule: RFC 9582 section 1
  level: open
  outcomes: [accepted, roa-rejected]
faults:
  - edit:
      object: roa
      set:
        content: indefinite { $ }
