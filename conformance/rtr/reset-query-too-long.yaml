# The RFC has error codes for this, but does not tell a server to look for it. The server has to stay up.
description: A Reset Query with four bytes too many is refused or answered, and harms no other session.
case:
  rule: RFC 8210 section 12
  level: open
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: reset-query, body: "00000000"}
        expect: [error, close, silence, {answer: data, holds: [AS64501]}]
      - {reconnect: true, send: reset-query, expect: [{answer: data, holds: [AS64501]}]}
