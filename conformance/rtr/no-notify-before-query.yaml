description: A router that has sent no query yet gets no Serial Notify.
case:
  rule: RFC 8210 section 7
  level: should
  needs: rtr
  rtr:
    versions: [1, 2]
    steps:
      - {expect: [silence, close]}
      - {round: 1, expect: [silence, close]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
