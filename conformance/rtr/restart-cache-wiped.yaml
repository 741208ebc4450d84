# A server may go on with its session or refuse the old one, but any delta has to be right.
description: After a restart with the cache wiped, a router's old serial does not leave it with stale VRPs.
case:
  rule: RFC 8210 section 5.3
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - round: 1
        reconnect: true
        send: serial-query
        expect:
          - {answer: cache-reset, holds: [AS64502, AS64504], lacks: [AS64501]}
          - {answer: data, holds: [AS64502, AS64504], lacks: [AS64501]}
          - {answer: error, codes: [0]}
          - close
      - {reconnect: true, send: reset-query, expect: [{answer: data, holds: [AS64502, AS64504], lacks: [AS64501]}]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
restarts: [{round: 1, cache: wiped}]
