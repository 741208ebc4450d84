description: The fetch fails while the manifest's thisUpdate is in the future.
case:
  rule: RFC 9286 section 6.3
  level: must
  outcomes: [ca-rejected]
# Its certificate and the CRL are already current.
faults:
  - edit:
      object: manifest
      set:
        content.this_update: GeneralizedTime +2h
