# The rule on a wrong session id holds once the version is agreed, which a first query has yet to do.
description: A first query with an unknown session id gets no delta.
case:
  rule: RFC 8210 section 5.1
  level: open
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - reconnect: true
        send: {type: serial-query, session: +1000}
        expect:
          - {answer: cache-reset, holds: [AS64501]}
          - {answer: error, codes: [0]}
          - close
