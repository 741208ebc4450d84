description: The intervals in End of Data are in their ranges, and expire is the longest.
case:
  rule: RFC 8210 section 6
  level: must
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - {send: reset-query, expect: [{answer: data, timers: true}]}
