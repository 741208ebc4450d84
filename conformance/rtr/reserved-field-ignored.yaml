description: The reserved field of a Reset Query is ignored.
case:
  rule: RFC 8210 section 5
  level: must
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - send: {type: reset-query, session: 65535}
        expect: [{answer: data, holds: [AS64501]}]
