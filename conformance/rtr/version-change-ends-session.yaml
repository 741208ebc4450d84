description: A query in another version than the agreed one ends the session.
case:
  rule: RFC 8210 section 7
  level: must
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: reset-query, version: 0}
        expect: [{answer: error, closes: true}, close]
