description: A VRP that the router holds is not announced again when a second CA gives it.
case:
  rule: RFC 8210 section 5.6
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - round: 1
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, holds: [AS64503, AS64504]}
          - {answer: cache-reset, holds: [AS64503, AS64504]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, add_roa: "10.0.128.0/24 => AS64503"}
