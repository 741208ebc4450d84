description: An Error Report whose lengths are wrong is not answered with an Error Report.
case:
  rule: RFC 8210 section 5.11
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: error-report, code: 1, body: 000000ff 00000000}
        expect: [close, silence]
      - {reconnect: true, send: reset-query, expect: [data]}
      - send: {type: error-report, code: 1, length: 4}
        expect: [close, silence]
