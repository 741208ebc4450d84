# A server need not keep deltas, so a Cache Reset passes too.
description: Changes that cancel out since the router's serial are left out of the delta.
case:
  rule: RFC 8210 section 5.3
  level: must
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - {send: reset-query, expect: [data]}
      - round: 2
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, omits: [AS64501, AS64504]}
          - {answer: cache-reset, holds: [AS64501], lacks: [AS64504]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
  - {round: 2, ca: subject, remove_roa: "10.0.4.0/24 => AS64504"}
  - {round: 2, ca: subject, add_roa: "10.0.1.0/24 => AS64501"}
