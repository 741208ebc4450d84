description: A sound router certificate yields its key.
case:
  rule: RFC 8209 section 3.3
  level: must
  outcomes: [router-key-accepted]
  needs: router_keys
