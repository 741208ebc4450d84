description: A server of version 2 answers a query of version 3 with error 4 in its highest version.
case:
  rule: draft-ietf-sidrops-8210bis section 7
  level: must
  needs: rtr
  rtr:
    versions: [2]
    steps:
      - send: {type: reset-query, version: 3}
        expect: [{answer: error, codes: [4], version: highest}]
