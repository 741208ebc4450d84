description: A router of version 1 gets no ASPA PDU.
case:
  rule: draft-ietf-sidrops-8210bis section 7
  level: must
  needs: rtr
  rtr:
    versions: [1]
    steps:
      - {send: reset-query, expect: [{answer: data, holds: [AS64501], omits: [aspa AS64500]}]}
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]
          roas: ["10.0.1.0/24 => AS64501"]
          aspas: ["AS64500 => AS64510, AS64511"]
          children:
            - name: child
              resources: [10.0.128.0/17, AS64500, AS64503]
              roas: ["10.0.128.0/24 => AS64503"]
