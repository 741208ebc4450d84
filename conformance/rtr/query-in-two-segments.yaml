description: A query is answered even if TCP delivers it in two parts.
case:
  rule: RFC 8210 section 9
  level: must
  needs: rtr
  rtr:
    steps:
      - send: {type: reset-query, split: 3}
        expect: [{answer: data, holds: [AS64501]}]
      - send: {type: serial-query, serial: -1000000, split: 10}
        expect: [cache-reset, data]
