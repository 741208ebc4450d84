# The RFC has error codes for this, but does not tell a server to look for it. The server has to stay up.
description: A PDU of an unknown type gets no data, and any Error Report has a code that fits.
case:
  rule: RFC 8210 section 12
  level: open
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: 99}
        expect: [{answer: error, codes: [0, 3, 5]}, close, silence]
      - {reconnect: true, send: reset-query, expect: [{answer: data, holds: [AS64501]}]}
