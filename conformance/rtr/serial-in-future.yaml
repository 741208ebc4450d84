# The server has no record of such a serial, and may also take the query for a corrupt one.
description: A Serial Query with a serial that the server has not reached is not answered with data.
case:
  rule: RFC 8210 section 5.3
  level: open
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: serial-query, serial: +1000}
        expect:
          - {answer: cache-reset, holds: [AS64501, AS64502, AS64503]}
          - {answer: error, codes: [0, 3]}
