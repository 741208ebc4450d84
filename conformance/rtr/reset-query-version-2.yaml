description: A Reset Query of version 2 gets every IPv4 and IPv6 VRP, in PDUs of that version.
case:
  rule: draft-ietf-sidrops-8210bis section 7
  level: must
  needs: rtr
  rtr:
    versions: [2]
    steps:
      - send: reset-query
        expect:
          - answer: data
            announces: ["10.0.1.0/24-28 => AS64501", "2001:db8:1::/48-64 => AS64502", "10.0.128.0/24 => AS64503"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]
          roas: ["10.0.1.0/24-28 => AS64501", "2001:db8:1::/48-64 => AS64502"]
          children:
            - name: child
              resources: [10.0.128.0/17, AS64500, AS64503]
              roas: ["10.0.128.0/24 => AS64503"]
