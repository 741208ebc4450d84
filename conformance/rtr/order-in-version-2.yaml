description: In version 2, prefix PDUs come in the order that the draft lays down.
case:
  rule: draft-ietf-sidrops-8210bis section 11.2
  level: must
  needs: rtr
  rtr:
    versions: [2]
    steps:
      - send: reset-query
        expect: [{answer: data, announces: [AS64501, AS64502, AS64503, AS64505], ordered: true}]
      - round: 1
        reconnect: true
        send: serial-query
        expect:
          - {answer: data, announces: [AS64504], withdraws: [AS64501, AS64502], ordered: true}
          - cache-reset
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]
          roas:
            - "10.0.1.0/24 => AS64501"
            - "10.0.1.0/24-28 => AS64501"
            - "10.0.1.0/24 => AS64502"
            - "10.0.2.0/24 => AS64502"
            - "2001:db8:5::/48 => AS64505"
          children:
            - name: child
              resources: [10.0.128.0/17, AS64500, AS64503]
              roas: ["10.0.128.0/24 => AS64503"]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 1, ca: subject, add_roa: "2001:db8:4::/48 => AS64504"}
  - {round: 1, ca: subject, remove_roa: "10.0.1.0/24 => AS64501"}
  - {round: 1, ca: subject, remove_roa: "10.0.2.0/24 => AS64502"}
