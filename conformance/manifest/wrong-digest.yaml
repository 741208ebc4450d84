description: A manifest's message-digest attribute must be the digest of its content.
case:
  rule: RFC 9286 section 4.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        cms.attributes.digest.value: flip { $ }
