# It is the first notify for this router, so the limit of one a minute does not hold it back.
description: A connected router gets a Serial Notify when the serial changes.
case:
  rule: RFC 8210 section 8.2
  level: should
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - {round: 1, expect: [notify]}
      - send: serial-query
        expect:
          - {answer: data, announces: [AS64504], later_serial: true}
          - {answer: cache-reset, holds: [AS64504]}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
