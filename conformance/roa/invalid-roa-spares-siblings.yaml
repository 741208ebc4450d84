description: A listed ROA that is invalid, here for having no prefixes, should not cost the CA's other objects.
case:
  rule: RFC 9286 section 6.1
  level: should
  outcomes: [only-roa-rejected]
# RFC 9286 decides by sections 6.2 to 6.5 which files are acceptable, and none of those tests looks inside a listed
# file. No sentence forbids dropping the siblings outright, so the level is not must.
faults:
  - edit:
      object: roa
      set:
        content.families: SEQUENCE { }
