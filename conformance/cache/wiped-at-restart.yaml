description: A validator that restarts with an empty cache loads the snapshots, though nothing has changed.
case:
  rule: RFC 8182 section 3.4.1
  level: must
  outcomes: [accepted]
rounds: 1
restarts:
  - {round: 1, cache: wiped}
