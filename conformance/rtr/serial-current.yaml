description: A Serial Query with the current serial gets a response with no changes.
case:
  rule: RFC 8210 section 5.3
  level: must
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - {send: reset-query, expect: [data]}
      - send: serial-query
        expect: [{answer: data, omits: [AS64501, AS64502, AS64503]}]
      - send: serial-query
        expect: [{answer: data, omits: [AS64501, AS64502, AS64503]}]
