# The RFC has error codes for this, but does not tell a server to look for it. The server has to stay up.
description: PDUs that only a cache sends get no data, and do not change what the server holds.
case:
  rule: RFC 8210 section 12
  level: open
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: end-of-data
        expect: &refused [{answer: error, codes: [0, 3, 5]}, close, silence]
      - {reconnect: true, send: serial-notify, expect: *refused}
      - {reconnect: true, send: cache-reset, expect: *refused}
      - {reconnect: true, send: reset-query, expect: [{answer: data, holds: [AS64501]}]}
