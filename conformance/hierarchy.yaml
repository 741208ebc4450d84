# The hierarchy of a case that writes none of its own. ASPAs and router keys are there only if the case needs them.
anchor:
  name: ta
  resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
  children:
    - name: subject
      pubpoint: subject
      resources: [10.0.0.0/16, "2001:db8::/32", AS64500-AS64519]
      roas: ["10.0.2.0/24 => AS64502", "10.0.1.0/24 => AS64501"]  # A fault on a ROA hits the last.
      aspas: ["AS64500 => AS64510, AS64511"]
      router_keys: [AS64500]
      children:
        - name: child
          resources: [10.0.128.0/17, AS64503]
          roas: ["10.0.128.0/24 => AS64503"]

# Every case gets this sound CA, whose payloads must be there in every round.
neighbour:
  name: neighbour
  resources: [10.1.0.0/16, AS64599]
  roas: ["10.1.0.0/24 => AS64599"]
  aspas: ["AS64599 => AS64598"]
  router_keys: [AS64599]
