description: A changed ASPA replaces the one before, and a withdrawal names the customer alone.
case:
  rule: draft-ietf-sidrops-8210bis section 5.12
  level: must
  needs: aspas
  rtr:
    versions: [2]
    steps:
      - {send: reset-query, expect: [{answer: data, holds: ["aspa AS64500 => AS64510, AS64511"]}]}
      - round: 1
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, holds: ["aspa AS64500 => AS64512"]}
          - {answer: cache-reset, holds: ["aspa AS64500 => AS64512"]}
      - round: 2
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, withdraws: [aspa AS64500]}
          - {answer: cache-reset, lacks: [aspa AS64500]}
changes:
  - {round: 1, ca: subject, remove_aspa: "AS64500 => AS64510, AS64511"}
  - {round: 1, ca: subject, add_aspa: "AS64500 => AS64512"}
  - {round: 2, ca: subject, remove_aspa: "AS64500 => AS64512"}
