description: Two ASPAs of one customer reach the router as one PDU with all providers in order.
case:
  rule: draft-ietf-sidrops-8210bis section 5.12
  level: must
  needs: aspas
  rtr:
    versions: [2]
    steps:
      - send: reset-query
        expect:
          - answer: data
            holds: ["aspa AS64500 => AS64510, AS64511, AS64512"]
            omits: ["aspa AS64500 => AS64510, AS64512", "aspa AS64500 => AS64511"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]
          roas: ["10.0.1.0/24 => AS64501"]
          aspas: ["AS64500 => AS64510, AS64512"]
          children:
            - name: child
              resources: [10.0.128.0/17, AS64500, AS64503]
              roas: ["10.0.128.0/24 => AS64503"]
              aspas: ["AS64500 => AS64511"]
