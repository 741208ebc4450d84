description: Two protocol versions do not share a session id.
case:
  rule: RFC 8210 section 5.1
  level: should
  needs: rtr
  rtr:
    versions: [1]
    steps:
      - {send: reset-query, expect: [data]}
      - reconnect: true
        send: {type: reset-query, version: 0}
        expect:
          - {answer: data, version: 0, other_session: true}
          - {answer: error, codes: [4]}
