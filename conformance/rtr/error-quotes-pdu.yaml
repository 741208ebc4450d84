# Only the draft says outright what the field holds.
description: An Error Report about a PDU holds a copy of that PDU.
case:
  rule: draft-ietf-sidrops-8210bis section 5.11
  level: must
  needs: rtr
  rtr:
    versions: [2]
    steps:
      - {send: reset-query, expect: [data]}
      - send: {type: 99, body: "0102030405060708"}
        expect: [{answer: error, quotes: true}, close, silence]
