description: A manifest's times must end in Z and not in an offset, but no rule has the relying party check that.
# The DER check of RFC 6488 section 3 sees the content as an OCTET STRING, and the checks of RFC 9286 section 4.4 do not
# cover its encoding.
case:
  rule: RFC 9286 section 4.2.1
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.this_update: GeneralizedTime "20250101000000+0100"
