description: A listed .gbr file that is no signed object should not cost the CA's other objects.
case:
  rule: RFC 9286 section 6.1
  level: should
  outcomes: [accepted]
# RFC 9286 decides by sections 6.2 to 6.5 which files are acceptable, and none of those tests looks inside a listed
# file. No sentence forbids dropping the siblings outright, so the level is not must.
faults:
  - publish:
      name: contact.gbr
      der: repeat(20) { "This is no RPKI object. " }
