# The RFC has error codes for this, but does not tell a server to look for it. The server has to stay up.
description: A PDU that claims fewer bytes than a header has gets no data, and harms no other session.
case:
  rule: RFC 8210 section 12
  level: open
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: reset-query, length: 4}
        expect: [error, close, silence]
      - reconnect: true
        send: {type: reset-query, length: 0}
        expect: [error, close, silence]
      - {reconnect: true, send: reset-query, expect: [{answer: data, holds: [AS64501]}]}
