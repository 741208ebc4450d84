description: A fatal error from the router ends the session.
case:
  rule: RFC 8210 section 12
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: error-report, code: 7}
        expect: [close, {answer: error, closes: true}]
