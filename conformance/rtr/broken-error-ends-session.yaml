description: An Error Report whose lengths are wrong ends the session.
case:
  rule: RFC 8210 section 5.11
  level: should
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: error-report, code: 1, body: 000000ff 00000000}
        expect: [close, {answer: error, closes: true}]
