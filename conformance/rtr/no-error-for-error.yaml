description: An Error Report is never answered with an Error Report.
case:
  rule: RFC 8210 section 5.11
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: error-report, code: 1}
        expect: [close, silence]
      - reconnect: true
        send: {type: error-report, code: 4, version: 11}
        expect: [close, silence]
