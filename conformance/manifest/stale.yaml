description: The fetch fails once the manifest's nextUpdate has passed.
case:
  rule: RFC 9286 section 6.3
  level: must
  outcomes: [ca-rejected]
# Its certificate and the CRL are still current.
faults:
  - edit:
      object: manifest
      set:
        content.next_update: GeneralizedTime -10m
