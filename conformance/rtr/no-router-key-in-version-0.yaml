description: A router of version 0 gets no Router Key PDU.
case:
  rule: RFC 8210 section 7
  level: must
  needs: rtr
  rtr:
    versions: [0]
    steps:
      - {send: reset-query, expect: [{answer: data, holds: [AS64501], omits: [router_key AS64500]}]}
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]
          roas: ["10.0.1.0/24 => AS64501"]
          router_keys: [AS64500]
          children:
            - name: child
              resources: [10.0.128.0/17, AS64500, AS64503]
              roas: ["10.0.128.0/24 => AS64503"]
