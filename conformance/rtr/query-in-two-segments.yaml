description: A query is answered even if TCP delivers it in two parts.
case:
  rule: RFC 8210 section 9
  level: must
  needs: rtr
  rtr:
    steps:
      - send: {type: reset-query, split: 3}
        expect: [{answer: data, holds: [AS64501]}]
      - send: {type: reset-query, split: 7}
        expect: [{answer: data, holds: [AS64501]}]
