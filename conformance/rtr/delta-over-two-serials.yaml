# A server need not keep deltas, so a Cache Reset passes too.
description: A router that is two updates behind gets the changes of both.
case:
  rule: RFC 8210 section 5.3
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - round: 2
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, announces: [AS64504, AS64505], withdraws: [AS64501, AS64502], omits: [AS64503]}
          - {answer: cache-reset, holds: [AS64503, AS64504, AS64505], lacks: [AS64501, AS64502]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
  - {round: 2, ca: subject, add_roa: "10.0.5.0/24 => AS64505"}
  - {round: 2, ca: subject, remove_roa: "10.0.2.0/24 => AS64502"}
