description: A manifest's thisUpdate must come before its nextUpdate.
case:
  rule: RFC 9286 section 4.4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: manifest
      set:
        content.this_update: $content.next_update
        content.next_update: $content.this_update
