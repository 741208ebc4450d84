# A server need not keep deltas, so a Cache Reset passes too.
description: A router that reconnects with its serial gets the announcements and withdrawals since then.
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
          - answer: data
            announces: ["10.0.4.0/24 => AS64504", "2001:db8:5::/48 => AS64505"]
            withdraws: ["10.0.1.0/24 => AS64501"]
            omits: [AS64502, AS64503]
            later_serial: true
          - {answer: cache-reset, holds: [AS64502, AS64503, AS64504, AS64505], lacks: [AS64501]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, add_roa: "2001:db8:5::/48 => AS64505"}
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
