description: A query in another version than the agreed one gets error 8.
case:
  rule: RFC 8210 section 7
  level: should
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: reset-query, version: 0}
        expect: [{answer: error, codes: [8]}]
