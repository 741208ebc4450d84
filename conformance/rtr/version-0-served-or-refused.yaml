description: A server of version 1 serves a router of version 0 in version 0, or sends error 4 and closes.
case:
  rule: RFC 8210 section 7
  level: must
  needs: rtr
  rtr:
    versions: [1]
    steps:
      - send: {type: reset-query, version: 0}
        expect:
          - {answer: data, version: 0, holds: [AS64501]}
          - {answer: error, codes: [4], closes: true}
