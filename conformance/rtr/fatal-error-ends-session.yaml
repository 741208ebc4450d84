description: A server that sends a fatal error then closes the connection.
case:
  rule: RFC 8210 section 12
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: 99}
        expect: [{answer: error, closes: true}, close, silence]
