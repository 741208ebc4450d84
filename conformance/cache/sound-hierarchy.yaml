description: A hierarchy with nothing wrong gives all its VRPs.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [accepted]
