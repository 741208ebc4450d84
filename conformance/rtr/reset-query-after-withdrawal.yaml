description: The response to a Reset Query does not mention a VRP that has been withdrawn.
case:
  rule: RFC 8210 section 5.5
  level: must
  needs: rtr
  rtr:
    steps:
      - round: 1
        send: reset-query
        expect: [{answer: data, announces: [AS64502, AS64503], omits: [AS64501]}]
changes:
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
