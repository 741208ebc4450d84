# A server may refuse the length or wait for the rest. It has to stay up.
description: A PDU that claims four gigabytes gets no data, and harms no other session.
case:
  rule: RFC 8210 section 5.11
  level: open
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: serial-query, length: 4294967295}
        expect: [error, close, silence]
      - {reconnect: true, send: reset-query, expect: [{answer: data, holds: [AS64501]}]}
