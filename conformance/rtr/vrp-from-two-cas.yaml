description: A VRP that two CAs give is announced once.
case:
  rule: RFC 8210 section 5.6
  level: must
  needs: rtr
  rtr:
    steps:
      - {send: reset-query, expect: [{answer: data, announces: ["10.0.128.0/24 => AS64503"]}]}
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
