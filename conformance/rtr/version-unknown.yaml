description: A first query of an unknown version gets data in a known version, or an Error Report.
case:
  rule: RFC 8210 section 7
  level: must
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - send: {type: reset-query, version: 11}
        expect:
          - {answer: data, version: 0}
          - {answer: data, version: 1}
          - {answer: data, version: 2}
          - error
