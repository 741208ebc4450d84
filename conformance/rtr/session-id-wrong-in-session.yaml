description: A Serial Query with another session id than the agreed one gets error 0, and the session ends.
case:
  rule: RFC 8210 section 5.1
  level: must
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: serial-query, session: +1000}
        expect: [{answer: error, codes: [0], closes: true}]
