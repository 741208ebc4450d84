description: A Serial Query from before the server's records gets a Cache Reset.
case:
  rule: RFC 8210 section 5.3
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: serial-query, serial: -1000000}
        expect: [{answer: cache-reset, holds: [AS64501, AS64502, AS64503]}]
