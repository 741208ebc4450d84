description: An issuer must not use a manifest number of 21 octets, and a relying party need not handle one.
case:
  rule: RFC 9286 section 4.2.1
  level: open
  outcomes: [accepted, ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.number: INTEGER 2^160
