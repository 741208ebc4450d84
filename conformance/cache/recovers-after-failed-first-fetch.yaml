description: A fetch that has failed must be tried again, even if none has ever succeeded.
case:
  rule: RFC 9286 section 6
  level: must
  outcomes: [accepted]
rounds: 1
faults:
  - {rounds: [0], corrupt: roa}
