description: The signature of a manifest must verify with its certificate's key.
case:
  rule: RFC 9286 section 4.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        cms.signature: flip { $ }
