description: A VRP that two CAs give stays until both have removed it.
case:
  rule: RFC 8210 section 5.6
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [data]}
      - round: 1
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, holds: [AS64503, AS64504]}
          - {answer: cache-reset, holds: [AS64503, AS64504]}
      - round: 2
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, withdraws: [AS64503], lacks: [AS64503]}
          - {answer: cache-reset, lacks: [AS64503]}
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]
          roas: ["10.0.1.0/24 => AS64501", "10.0.128.0/24 => AS64503"]
          children:
            - name: child
              resources: [10.0.128.0/17, AS64500, AS64503]
              roas: ["10.0.128.0/24 => AS64503"]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, remove_roa: "10.0.128.0/24 => AS64503"}
  - {round: 2, ca: child, remove_roa: "10.0.128.0/24 => AS64503"}
