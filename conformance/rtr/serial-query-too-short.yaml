# The RFC has error codes for this, but does not tell a server to look for it. The server has to stay up.
description: A Serial Query with no serial gets no data, and harms no other session.
case:
  rule: RFC 8210 section 12
  level: open
  needs: rtr
  rtr:
    versions: [1]
    steps:
      - {send: reset-query, expect: [data]}
      - send: {raw: 01 01 0000 00000008}
        expect: [error, close, silence, cache-reset]
      - {reconnect: true, send: reset-query, expect: [{answer: data, holds: [AS64501]}]}
